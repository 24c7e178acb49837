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

# Stands in for slcp, notes each command, and kills the first job of each kind.
cat >flaky <<'END'
#!/usr/bin/env bash
echo "$*" >>commands
if [[ $2 != --dry-run ]] && mkdir "$0.$1$(grep -Eo -- '--(shard|gather)' <<<"$*")" 2>/dev/null; then
  # Its log is closed at the first line, so slcp dies of SIGPIPE when it writes another.
  slcp "$@" 2>&1 | head -n 1
  exit 1
fi
exec slcp "$@"
END

# These stand in for a Slurm cluster whose file system has no hard links.
mkdir cluster
cat >cluster/sbatch <<'END'
#!/usr/bin/env bash
# A job that made the plan again would miss the list.
rm -f list-for-cluster
if bash "${!#}" >>jobs.log 2>&1; then echo COMPLETED; else echo FAILED; fi >"state.$$"
echo "$$;far"
END
cat >cluster/squeue <<'END'
#!/usr/bin/env bash
[[ $4 == --clusters=far ]] || exec echo FAILED
cat "state.${3#--jobs=}"
END
cat >cluster/ln <<'END'
#!/usr/bin/env bash
touch link-refused
exit 1
END
chmod +x flaky cluster/*

fail() {
  cat ./*log >&2
  echo "$1" >&2
  exit 1
}

engine=(--cores 2 --retries 2)
list=$odd/list
run() { snakemake -s "$here/Snakefile" "${engine[@]}" --config files_from="$list" "$@" >log 2>&1; }

check() {
  local name=$1 options=$2
  # shellcheck disable=SC2086
  slcp build -q -o "$name" --files-from "$odd/list" $options 2>/dev/null
  run output="$odd/$name" options="$options" "${@:3}" || fail "the workflow failed for $name"
  diff -r "$name" "$odd/$name"
}

# The smaller half of the first merge is one file, and that of the second is two.
shard_size=$(wc -c <"$odd/1.fa")
check plain "" groups=3 shards=3 memory=256MiB slcp=./flaky merge_shard_size=$((shard_size))
grep -q '^merge .*merged-1-3 --shard 2/2 ' commands || fail "the large merge was not split"
grep -q '^merge .*-o [^ ]*merged-0-3 .*--gather ' commands || fail "the large merge gathered no shards"
! grep -q 'ranks-1-3' commands || fail "the small merge was split"

check tuned "--both-strands --sa-rate 64 --lcp sampled,dac --lcp-rate 8" groups=2 shards=2 merge_shard_size=$((shard_size))

list=twice
printf '%s\n' "$odd/1.fa" "$odd/1.fa" >"$list"
! run output=named options=--name-by-file groups=2 || fail "the workflow gave one name to the files of two groups"
grep -q 'would make one genome' log || fail "the workflow did not say what was wrong with the names"

# One build names files with equal stems after their folders, in archives too.
for sample in s1 s2; do
  mkdir $sample
  printf '>%s\nGATTACA%s\n' $sample "$(tr s12 TCG <<<$sample)" >$sample/contigs.fa
  tar -czf $sample.tgz $sample
done
list=samples
for ending in /contigs.fa .tgz; do
  printf '%s\n' "s1$ending" "s2$ending" >"$list"
  ! run output=named options=--name-by-file groups=2 || fail "the workflow made one genome of s1$ending and s2$ending"
  grep -q "equal stems.*s1$ending" log || fail "the workflow did not name s1$ending"
done
slcp build -q -o archived --name-by-file --files-from "$list"
run output=named options=--name-by-file groups=1 || fail "the workflow refused equal stems within one job"
diff -r archived named

engine=(--profile "$here/slurm" --retries 0)
list=list-for-cluster
cp "$odd/list" "$list"
# With CI=true, Snakemake 7 asks for the state of its jobs every second, and not every ten.
CI=true PATH=$PWD/cluster:$PATH check bare "--lcp none" groups=1
[[ -e link-refused ]] || fail "the last job did not meet the file system without links"

engine=(--cores 2)
list=$odd/list
run output="$odd/bare" options="--lcp none" groups=1 || fail "the workflow did not know its own index"
! run output="$odd/bare" || fail "the workflow accepted an index that was made with other settings"
grep -q 'was not made from these files' log || fail "the workflow did not say why it refused the output"
echo "the workflow gives the bytes of one build"
