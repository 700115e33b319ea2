@echo off
rem Stands in for Visual Studio's script: sets up the tools for x64 or ARM64, and refuses any other.
set VSCMD_ARG_TGT_ARCH=
if "%1"=="amd64" set VSCMD_ARG_TGT_ARCH=x64
if "%1"=="amd64_arm64" set VSCMD_ARG_TGT_ARCH=arm64
if "%VSCMD_ARG_TGT_ARCH%"=="" goto refuse
set VSCMD_VER=17.14.0
set VSCMD_ARG_HOST_ARCH=x64
set "VCToolsInstallDir=C:\Program Files (x86)\Microsoft Visual Studio\2022\BuildTools\VC\Tools\MSVC\14.44.35207\"
set "PATH=%VCToolsInstallDir%bin\Hostx64\%VSCMD_ARG_TGT_ARCH%;%PATH%"
set "INCLUDE=C:\stand-ins\c++;C:\stand-ins\c++\x86_64-w64-mingw32;C:\stand-ins\ziglang\lib\include;C:\stand-ins\include;%INCLUDE%"
set "LIB=C:\stand-ins\lib;%LIB%"
echo [vcvarsall.bat] Environment initialized for: '%VSCMD_ARG_TGT_ARCH%'
exit /b 0
:refuse
echo [ERROR:vcvarsall.bat] Invalid argument found : %1
exit /b 1
