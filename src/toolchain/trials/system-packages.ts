// Which system package holds a well-known library.
import { installHint } from "../install-hints.ts";

/** The package's name without `-dev` on Debian, its name on most other systems, its library and pkg-config names, and its headers. */
const KNOWN: readonly (readonly [debian: string, elsewhere: string, libraries: RegExp, headers: RegExp])[] = [
  ["zlib1g", "zlib", /^(z|zlib)$/, /^zlib\.h$/],
  ["libbz2", "bzip2", /^(bz2|bzip2)$/, /^bzlib\.h$/],
  ["liblzma", "xz", /^lzma$/, /^lzma\.h$/],
  ["libzstd", "zstd", /^zstd$/, /^zstd\.h$/],
  ["liblz4", "lz4", /^lz4$/, /^lz4\w*\.h$/],
  ["libsnappy", "snappy", /^snappy$/, /^snappy(-c)?\.h$/],
  ["libssl", "openssl", /^(ssl|crypto|openssl)$/, /^openssl\//],
  ["libsodium", "libsodium", /^sodium$/, /^sodium\.h$/],
  ["libffi", "libffi", /^ffi$/, /^ffi\.h$/],
  ["libyaml", "libyaml", /^yaml(-0\.1)?$/, /^yaml\.h$/],
  ["libxml2", "libxml2", /^(xml2|xml-2\.0)$/, /^libxml\//],
  ["libxslt1", "libxslt", /^e?xslt$/, /^libe?xslt\//],
  ["libexpat1", "expat", /^expat$/, /^expat\.h$/],
  ["libsqlite3", "sqlite", /^sqlite3$/, /^sqlite3\.h$/],
  ["libpq", "libpq", /^pq$/, /^libpq-fe\.h$/],
  ["libcurl4-openssl", "curl", /^curl$/, /^curl\//],
  ["libuv1", "libuv", /^uv$/, /^uv\.h$/],
  ["libzmq3", "zeromq", /^zmq$/, /^zmq\.h$/],
  ["libpng", "libpng", /^png(16)?$/, /^png\.h$/],
  ["libjpeg", "libjpeg-turbo", /^jpeg$/, /^jpeglib\.h$/],
  ["libtiff", "libtiff", /^tiff(-4)?$/, /^tiff(io)?\.h$/],
  ["libfreetype", "freetype", /^freetype2?$/, /^(ft2build\.h$|freetype\/)/],
  ["libcairo2", "cairo", /^cairo$/, /^cairo\.h$/],
  ["libgmp", "gmp", /^gmp(xx)?$/, /^gmp(xx)?\.h$/],
  ["libmpfr", "mpfr", /^mpfr$/, /^mpfr\.h$/],
  ["libgsl", "gsl", /^gsl(cblas)?$/, /^gsl\//],
  ["libfftw3", "fftw", /^fftw3[fl]?$/, /^fftw3\.h$/],
  ["libopenblas", "openblas", /^(openblas|c?blas)$/, /^cblas\.h$/],
  ["liblapack", "lapack", /^lapack$/, /^lapack\.h$/],
  ["libhdf5", "hdf5", /^hdf5(_hl)?$/, /^hdf5\.h$/],
  ["libnetcdf", "netcdf", /^netcdf$/, /^netcdf\.h$/],
  ["libgeos", "geos", /^geos(_c)?$/, /^geos_c\.h$/],
  ["libproj", "proj", /^proj$/, /^proj\.h$/],
  ["libgdal", "gdal", /^gdal$/, /^gdal\.h$/],
  ["libeigen3", "eigen3", /^eigen3$/, /^(eigen3\/)?Eigen\//],
  ["libboost-all", "boost", /^boost_/, /^boost\//],
  ["libopenmpi", "openmpi", /^o?mpi$/, /^mpi\.h$/],
];

/** The sentence that says what to install. */
export function developmentPackageHint(missing: { library: string } | { header: string }): string {
  const library = "library" in missing ? missing.library.replace(/^lib/, "") : undefined;
  const known = KNOWN.find(([, , libraries, headers]) =>
    "header" in missing ? headers.test(missing.header) : libraries.test(library ?? ""),
  );
  const stem = (library ?? ("header" in missing ? missing.header : "")).toLowerCase().replace(/[/.].*/, "");
  const [debian, elsewhere] = known ?? [`lib${stem}`, stem];
  const devel = `${elsewhere}-devel`;
  const packages = { apt: `${debian}-dev`, dnf: devel, zypper: devel, apk: `${elsewhere}-dev` };
  const command = installHint({ packages, otherwise: elsewhere });
  return known ? `Install it: ${command}` : `Install its development package, perhaps with: ${command}`;
}
