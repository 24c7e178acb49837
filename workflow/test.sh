#!/usr/bin/env bash
# Checks that the workflow gives the bytes of one slcp build. It needs slcp and snakemake on PATH.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
odd="a b;\$(c) 'd' \"e\" {f}*"
mkdir "$scratch/$odd"
cd "$scratch"

# Enough symbols for the scan to have several windows.
for i in 1 2 3 4 5; do
  gzip -dc "$here/../examples/genomes.fa.gz" | tail -n +$((76 * i + 1)) | sed -n '/^>/,$p' >"$odd/$i.fa"
  echo "$odd/$i.fa" >>"$odd/list"
done

# Stands in for slcp, and kills the first job of each kind.
cat >flaky <<'END'
#!/usr/bin/env bash
if mkdir "$0.$1" 2>/dev/null; then
  # Its log is closed at the first line, so slcp dies of SIGPIPE when it writes another.
  slcp "$@" 2>&1 | head -n 1
  exit 1
fi
exec slcp "$@"
END
chmod +x flaky

run() { snakemake -s "$here/Snakefile" --cores 2 --retries 2 --config files_from="$odd/list" "$@" >log 2>&1; }

check() {
  local name=$1 options=$2
  # shellcheck disable=SC2086
  slcp build -q -o "$name" --files-from "$odd/list" $options 2>/dev/null
  run output="$odd/$name" options="$options" "${@:3}" || { cat log; exit 1; }
  diff -r "$name" "$odd/$name"
}

check plain "" groups=3 shards=3 memory=256MiB slcp=./flaky
check tuned "--both-strands --sa-rate 64 --lcp sampled,dac --lcp-rate 8" groups=2 shards=2
check bare "--lcp none" groups=1
run output="$odd/bare" options="--lcp none" groups=1
if run output="$odd/bare"; then
  echo "the workflow accepted an index that was made with other settings" >&2
  exit 1
fi
echo "the workflow gives the bytes of one build"
