#!/usr/bin/env bash
# dist.sh VERSION: fills dist/ with an archive for each platform, a .deb for each Linux one, and their checksums.
set -euo pipefail
cd "$(dirname "$0")/.."
version=${1#v}
[[ $version == [0-9]*.* ]] || version=0.0.0+$version # a commit without a tag
umask 022

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
rm -rf dist
mkdir dist

compile() {
  CGO_ENABLED=0 "${GO:-go}" build -trimpath -ldflags "-s -w -X main.version=$version" -o "$1" ./cmd/slcp
}

share=$stage/share
compile "$stage/slcp"
mkdir -p "$share"/{doc/slcp,bash-completion/completions,zsh/vendor-completions,fish/vendor_completions.d}
"$stage/slcp" manual "$share/man/man1"
gzip -9n "$share"/man/man1/*
"$stage/slcp" completion bash >"$share/bash-completion/completions/slcp"
"$stage/slcp" completion zsh >"$share/zsh/vendor-completions/_slcp"
"$stage/slcp" completion fish >"$share/fish/vendor_completions.d/slcp.fish"
cp -R README.md docs examples workflow "$share/doc/slcp"

# The binary holds code of these modules, whose licences ask to travel with it.
{
  cat LICENSE
  "${GO:-go}" list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/slcp | sort -u |
    while read -r module dir; do
      printf '\n==== %s\n\n' "$module"
      find "$dir" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' \) -exec cat {} +
    done
} >"$share/doc/slcp/copyright"

deb() {
  local root=$stage/deb-$2
  mkdir -p "$root/DEBIAN"
  cp -R "$1" "$root/usr"
  cat >"$root/DEBIAN/control" <<END
Package: slcp
Version: ${version//-/+}
Architecture: $2
Maintainer: The slcp developers
Installed-Size: $(du -sk "$root/usr" | cut -f1)
Section: science
Priority: optional
Suggests: snakemake
Description: compressed suffix and LCP arrays of genome collections
 Builds a run-length compressed suffix array and its LCP array within a
 memory budget, resumes if it is stopped, and answers queries from them.
END
  dpkg-deb --root-owner-group -Zgzip --build "$root" dist >/dev/null
}

for os in linux darwin; do
  for arch in amd64 arm64; do
    name=slcp-$version-$os-$arch
    GOOS=$os GOARCH=$arch compile "$stage/$name/bin/slcp"
    cp -R "$share" "$stage/$name"
    tar -C "$stage" -czf "dist/$name.tar.gz" "$name"
    if [[ $os == linux ]] && command -v dpkg-deb >/dev/null; then
      deb "$stage/$name" "$arch"
    fi
  done
done
command -v dpkg-deb >/dev/null || echo "dpkg-deb was not found, so there is no .deb" >&2

cd dist
if command -v sha256sum >/dev/null; then sha256sum slcp*; else shasum -a 256 slcp*; fi >SHA256SUMS
cat SHA256SUMS
