// Package filename says what the names of files tell: whether a file is meant to hold
// sequence, which files are forms of one genome, and what to call that genome.
// Its paths have slashes, and it opens nothing.
package filename

import (
	"path"
	"slices"
	"strings"
)

// Role is what a file's name promises.
type Role uint8

// The roles.
const (
	Unknown  Role = iota // only its content can tell
	Sequence             // so any other content is damage
	Features             // GFF, which may end in sequence
	Archive
	Other    // not sequence, even if it starts with > as a feature table or a quotation does
	Leftover // a backup, or a download that was not finished
)

const (
	packingEndings   = `gz bgz bgzf bz2 xz zst zstd`
	fastaEndings     = `fa fas fasta fna faa ffn frn fsa fsa_nt mfa pep`
	fastqEndings     = `fq fastq`
	annotatedEndings = `gb gbk gbf gbff genbank gpff embl`
	featureEndings   = `gff gff3`
	archiveEndings   = `tar tgz tbz tbz2 txz tzst zip`
	otherEndings     = `md md5 sha256 htm html pdf json jsonl yml yaml xml csv tsv log err png svg docx xlsx pptx ods odt npz jar ` +
		`fai gzi dict bed gtf agp tbl sqn qual fastg`
	leftoverEndings = `bak crdownload filepart`
	// These may be part of a name, as in strain.old, so they count only after another ending.
	laterEndings = `backup bk old orig save swp tmp temp part partial download incomplete aria2`
)

// words is a set in which case makes no difference.
type words map[string]bool

func wordsOf(lists ...string) words {
	set := words{}
	for _, word := range strings.Fields(strings.Join(lists, " ")) {
		set[word] = true
	}
	return set
}

func (w words) has(word string) bool { return w[strings.ToLower(word)] }

// ends reports whether one of the words follows the last dot of a name.
func (w words) ends(name string) bool {
	ending := path.Ext(name)
	return ending != "" && w.has(ending[1:])
}

// trim removes such an ending, but leaves a name that is only an ending.
func (w words) trim(name string) string {
	if rest := withoutEnding(name); rest != "" && w.ends(name) {
		return rest
	}
	return name
}

// trimAll trims for as long as it can.
func (w words) trimAll(name string) string {
	for rest := w.trim(name); rest != name; rest = w.trim(name) {
		name = rest
	}
	return name
}

func withoutEnding(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

var (
	packing  = wordsOf(packingEndings)
	sequence = wordsOf(fastaEndings, fastqEndings, annotatedEndings)
	features = wordsOf(featureEndings)
	archive  = wordsOf(archiveEndings)
	other    = wordsOf(otherEndings)
	leftover = wordsOf(leftoverEndings)
	later    = wordsOf(laterEndings)
	md5Lists = wordsOf(`md5sum md5sums md5checksums`)
	notes    = wordsOf(`readme license licence`)
	text     = wordsOf(`txt`)
)

// unpacked returns a file's name without its folder and the endings of compression.
func unpacked(file string) string { return packing.trimAll(path.Base(file)) }

// RoleOf goes by a file's last ending but those of compression.
func RoleOf(file string) Role {
	switch name := unpacked(file); {
	case sequence.ends(name):
		return Sequence
	case features.ends(name):
		return Features
	case archive.ends(name):
		return Archive
	case other.ends(name), notes.has(text.trim(name)), md5Lists.has(text.trim(name)):
		return Other
	case Original(name) != name:
		return Leftover
	}
	return Unknown
}

// Original returns the file that a Leftover was made from, or was to become. Any other stands for itself.
func Original(file string) string {
	folder, name := path.Split(file)
	name = packing.trimAll(name)
	switch {
	case len(name) > 2 && name[0] == '#' && strings.HasSuffix(name, "#"): // Emacs's
		return folder + name[1:len(name)-1]
	case len(name) > 1 && strings.HasSuffix(name, "~"):
		name, _, _ = strings.Cut(name[:len(name)-1], ".~") // cp --backup=numbered makes a.fa.~1~
		return folder + name
	case leftover.trim(name) != name, later.trim(name) != name && RoleOf(withoutEnding(name)) != Unknown:
		return folder + withoutEnding(name)
	}
	return file
}

// IsHidden reports whether any part of a path starts with a dot, or is the folder that macOS adds to a zip archive.
func IsHidden(file string) bool {
	for part := range strings.SplitSeq(file, "/") {
		if part == "__MACOSX" || strings.HasPrefix(part, ".") && part != "." && part != ".." {
			return true
		}
	}
	return false
}

// IsCompanion reports whether a file is named as those are that lie beside sequence files:
// ._a.fa, README.md, or an aligner's a.fa.bwt.
func IsCompanion(file string) bool {
	name := unpacked(file)
	isAside := RoleOf(name) == Unknown && !loose.ends(name) && RoleOf(withoutEnding(name)) == Sequence
	return IsHidden(name) || RoleOf(name) == Other || isAside
}

// IsPacked reports whether a file's name has an ending of compression.
func IsPacked(file string) bool { return packing.ends(path.Base(file)) }

// WithoutPacking returns a path without its last ending of compression.
func WithoutPacking(file string) string { return packing.trim(file) }

// WithoutArchiveEnding returns the folder that an archive is commonly unpacked into.
func WithoutArchiveEnding(file string) string {
	return path.Join(path.Dir(file), archive.trimAll(unpacked(file)))
}

// PackageFolder holds the data of a package from NCBI Datasets.
const PackageFolder = "ncbi_dataset"

// InPackage reports whether a file lies in such a folder.
func InPackage(file string) bool {
	return strings.Contains(file, PackageFolder) && slices.Contains(strings.Split(path.Dir(file), "/"), PackageFolder)
}

// IsFetchList reports whether a file lists what a package has yet to download, or had.
func IsFetchList(file string) bool {
	return path.Base(file) == "fetch.txt" && path.Base(path.Dir(file)) == PackageFolder
}

// IsMD5List reports whether a file is named as the lists of checksums that come with downloads are.
func IsMD5List(file string) bool { return md5Lists.has(text.trim(path.Base(file))) }
