"""Turns the settings of the Snakefile into groups of files and options for each job."""

from __future__ import annotations

import argparse
import filecmp
import hashlib
import json
import math
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Mapping

SETTINGS = {"files_from", "output", "groups", "shards", "merge_shard_size", "threads", "memory", "options", "slcp"}
# Only the last merge needs SA samples; at this rate the others take no time.
NO_SAMPLES = str(1 << 30)
# Each shard of a merge reads both indexes, so ever more of them gain nothing.
MOST_MERGE_SHARDS = 256


class PlanError(Exception):
    """A setting that is missing or wrong."""


class Plan:
    def __init__(self, config: Mapping[str, object]) -> None:
        if unknown := sorted(set(config) - SETTINGS):
            raise PlanError(f"unknown setting {unknown[0]}: use {', '.join(sorted(SETTINGS))}")
        if not {"files_from", "output"} <= set(config):
            raise PlanError("give --config files_from=LIST output=INDEX")
        self.output = os.path.abspath(str(config["output"]))
        if not os.access(os.path.dirname(self.output), os.W_OK):
            raise PlanError(f"cannot write {self.output}: make its folder or choose another")
        found = shutil.which(str(config.get("slcp", "slcp")))
        if not found:
            raise PlanError("slcp was not found: put it on PATH, or give slcp=PATH")
        self.slcp = os.path.abspath(found)

        self.threads = count(config, "threads", 8)
        self.memory = size(config, "memory", "4GiB")
        self.mem_mb = math.ceil(self.memory / 2**20) + 256  # each cluster job runs Snakemake too
        options = shlex.split(str(config.get("options") or ""))
        self.read_options(options)
        self.shards = 0 if self.kinds == "none" else count(config, "shards", 4)

        files = read_list(str(config["files_from"]))
        stats = [os.stat(file) for file in files]
        sizes = {file: stat.st_size for file, stat in zip(files, stats)}
        self.groups = cut(files, sizes, count(config, "groups", 4))
        self.group_sizes = [sum(sizes[file] for file in group) for group in self.groups]
        self.merge_shard_size = size(config, "merge_shard_size", "16GiB")
        # Other inputs or options get another folder, so their pieces are never mixed.
        stamps = [(stat.st_size, stat.st_mtime_ns) for stat in stats]
        identity = (self.output, self.groups, stamps, self.shards, self.reading, self.sa_rate, self.kinds, self.lcp_rate)
        key = hashlib.sha256(ascii(identity).encode()).hexdigest()[:16]
        self.work, self.link = f"{self.output}.slcp-workflow/{key}", f".snakemake/slcp/{key}"
        if not os.path.exists(f"{self.work}/rehearsed"):  # archives are slow to read again
            self.rehearse(files, options)

    def read_options(self, words: list[str]) -> None:
        parser = argparse.ArgumentParser(prog="options", add_help=False, allow_abbrev=False)
        parser.add_argument("--sa-rate", default="auto")
        parser.add_argument("--lcp", default="plcp,sampled")
        parser.add_argument("--lcp-rate")
        parser.add_argument("--lcp-epsilon")
        known, self.reading = parser.parse_known_args(words)
        self.sa_rate, self.kinds, self.lcp_rate = known.sa_rate, known.lcp, []
        for flag, value in (("--lcp-rate", known.lcp_rate), ("--lcp-epsilon", known.lcp_epsilon)):
            if value is not None:
                self.lcp_rate += [flag, value]

    def rehearse(self, files: list[str], options: list[str]) -> None:
        """Refuses what one build would. No job sees all the files, such as two with one stem for --name-by-file."""
        command = [self.slcp, "build", "--dry-run", "-o", f"{self.output}.slcp-rehearsal", "--files-from", "-"]
        command += ["--memory", str(self.memory), "--threads", str(self.threads), *options]
        result = subprocess.run(command, input=listing(files), capture_output=True, check=False)
        if result.returncode != 0:
            raise PlanError(result.stderr.decode(errors="replace").strip())
        messages = result.stderr.decode(errors="replace")
        renamed = re.search("named .* with equal stems.*", messages)
        if renamed and len(self.groups) > 1:
            raise PlanError(f"one build would have {renamed[0]}, but a job sees only its own files: give them different names, or use groups=1")
        for warning in re.findall("warning: .*", messages):
            print(warning, file=sys.stderr)

    def merge_shards(self, lo: int, hi: int) -> int:
        """The jobs that rank for the merge of the groups [lo, hi), or 0 if the merge ranks for itself."""
        ranked = min(sum(self.group_sizes[start:end]) for start, end in halves(lo, hi))
        shards = min(math.ceil(ranked / self.merge_shard_size), MOST_MERGE_SHARDS)
        return shards if shards > 1 else 0

    def merge_options(self, root: bool) -> list[str]:
        return ["--lcp", "none", "--sa-rate", self.sa_rate if root else NO_SAMPLES]

    def build_options(self, root: bool) -> list[str]:
        return self.merge_options(root) + self.reading

    def lcp_options(self) -> list[str]:
        return ["--lcp", self.kinds] + self.lcp_rate

    def save(self) -> str:
        """Makes the work folder with each group's list of files, and returns the path for load."""
        os.makedirs(self.work, exist_ok=True)
        os.makedirs(os.path.dirname(self.link), exist_ok=True)
        if not os.path.lexists(self.link):
            try:
                os.symlink(self.work, self.link)
            except OSError as error:
                raise PlanError(f"cannot make the link {self.link}: {error.strerror}: run Snakemake in a folder that allows symbolic links") from None
        for number, files in enumerate(self.groups):
            publish(f"{self.link}/group-{number}.txt", listing(files))
        publish(f"{self.link}/rehearsed", b"")
        publish(f"{self.link}/plan.json", json.dumps(vars(self)).encode())
        return f"{self.link}/plan.json"

    @classmethod
    def load(cls, path: str) -> Plan:
        plan = cls.__new__(cls)
        with open(path, encoding="ascii") as text:
            vars(plan).update(json.load(text))
        return plan

    def published(self) -> bool:
        """Reports whether this very plan has made the output. It refuses to replace anything else."""
        if not os.path.lexists(self.output):
            return False
        ours, there = (os.path.join(folder, "manifest.slcp") for folder in (self.work, self.output))
        if os.path.exists(ours) and os.path.exists(there) and filecmp.cmp(ours, there, shallow=False):
            return True
        raise PlanError(f"{self.output} exists, and was not made from these files and settings: remove it or choose another output")


def halves(lo: int, hi: int) -> list[tuple[int, int]]:
    """The two ranges of groups whose merge gives [lo, hi)."""
    middle = (lo + hi) // 2
    return [(lo, middle), (middle, hi)]


def listing(files: list[str]) -> bytes:
    return b"".join(os.fsencode(file) + b"\n" for file in files)


def publish(path: str, data: bytes) -> None:
    with open(path + ".part", "wb") as out:
        out.write(data)
        out.flush()
        os.fsync(out.fileno())
    os.replace(path + ".part", path)


def count(config: Mapping[str, object], name: str, default: int) -> int:
    value = str(config.get(name, default))
    if not value.isdecimal() or int(value) < 1:
        raise PlanError(f"{name}={value}: give a whole number above 0")
    return int(value)


def size(config: Mapping[str, object], name: str, default: str) -> int:
    text = str(config.get(name, default))
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?(?:([kmgt])(i?))?b?", text.lower())
    if not match or float(match[1]) == 0:
        raise PlanError(f"{name}={text}: give a size such as 512MiB or 4G")
    return math.ceil(float(match[1]) * (1024 if match[3] else 1000) ** " kmgt".index(match[2] or " "))


def read_list(path: str) -> list[str]:
    try:
        with open(path, encoding="utf-8-sig", errors="surrogateescape") as lines:
            files = [(number, line.strip(" \t\n")) for number, line in enumerate(lines, 1) if line.strip()]
    except OSError as error:
        raise PlanError(f"cannot read files_from: {error}") from None
    for number, file in files:
        if not os.path.isfile(file):
            raise PlanError(f"{path}:{number}: {file!r} is not a file: correct the list")
    if not files:
        raise PlanError(f"{path} names no files: put one path on each line")
    return [os.path.abspath(file) for _, file in files]


def cut(files: list[str], sizes: Mapping[str, int], groups: int) -> list[list[str]]:
    """Cuts the files, in order, into at most that many groups of about equal size."""
    total = sum(sizes[file] + 1 for file in files)
    before = 0
    cuts: dict[int, list[str]] = {}
    for file in files:
        cuts.setdefault((2 * before + sizes[file]) * groups // (2 * total), []).append(file)
        before += sizes[file] + 1
    return list(cuts.values())
