#!/bin/sh
# Installs what `npm run test:platforms` needs on Debian, and unpacks the other processor's Python into
# .tools/sysroot. Run it as root; a second run changes nothing.
set -eu

case "$(dpkg --print-architecture)" in
  amd64) other=arm64 cross=aarch64-linux-gnu emulators="wine wine64" ;;
  arm64) other=amd64 cross=x86-64-linux-gnu emulators="" ;;
  *) echo "The platform tests run on amd64 and arm64." >&2; exit 1 ;;
esac

missing=""
for package in g++ clang lld llvm "g++-$cross" g++-mingw-w64-x86-64-win32 qemu-user distcc redis-server pypy3 pypy3-dev \
  pypy3-venv python3-dev $emulators; do
  dpkg-query --show --showformat '${Status}' "$package" 2>/dev/null | grep -q "ok installed" || missing="$missing $package"
done
if [ -n "$missing" ]; then
  apt-get update -qq
  # shellcheck disable=SC2086
  DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends $missing
fi

sysroot="$(cd "$(dirname "$0")/.." && pwd)/.tools/sysroot"
receipt="$other $(cat /etc/debian_version)"
[ "$(cat "$sysroot/unpacked.txt" 2>/dev/null)" = "$receipt" ] && exit 0

# apt gets lists and a package database of its own, so the host's architectures stay as they are.
state="$(mktemp -d)"
trap 'rm -rf "$state"' EXIT
chmod 755 "$state"
mkdir -p "$state/lists/partial" "$state/archives/partial"
touch "$state/status"
foreign_apt() {
  apt-get -qq -o "APT::Architecture=$other" -o "APT::Architectures=$other" -o "Dir::State::Lists=$state/lists" \
    -o "Dir::State::status=$state/status" -o "Dir::Cache=$state" -o "Dir::Cache::Archives=$state/archives" "$@"
}
foreign_apt update
foreign_apt install --yes --download-only --no-install-recommends python3-minimal libpython3-dev libstdc++6

rm -rf "$sysroot"
mkdir -p "$sysroot/usr/lib" "$sysroot/usr/lib64"
ln -s usr/lib "$sysroot/lib"
ln -s usr/lib64 "$sysroot/lib64"
for archive in "$state"/archives/*.deb; do
  dpkg-deb --fsys-tarfile "$archive" | tar --extract --keep-directory-symlink --directory "$sysroot"
done
# An absolute link would lead to the host's file.
find "$sysroot" -type l -lname '/*' | while read -r link; do
  ln -sfnr "$sysroot$(readlink "$link")" "$link"
done
echo "$receipt" > "$sysroot/unpacked.txt"
