package pipeline

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"unicode"
)

// haplotype follows a stem. In the PanSN form of names, it makes the file the one haplotype of a sample.
const haplotype = "#1#"

var (
	// ending says how a file is packed or what it holds. Any other dot is part of a name, as in GCF_000005845.2.
	ending = regexp.MustCompile(`(?i)\.(gz|bgzf?|bz2|xz|zstd?|fa|fas|fasta|fna|faa|ffn|frn|fsa|fsa_nt|mfa|pep|fq|fastq|seq|txt)$`)
	// unnamed is the paths that a shell gives to a pipe.
	unnamed = regexp.MustCompile(`^(-|/dev/stdin|(/dev|/proc/[^/]+)/fd/\d+)$`)
)

// namePrefixes returns STEM#1# for each file.
func namePrefixes(paths []string) ([]string, error) {
	prefixes := make([]string, len(paths))
	owners := map[string]string{}
	for i, path := range paths {
		if unnamed.MatchString(path) {
			return nil, fmt.Errorf("--name-by-file needs files with names, and %s is a pipe; save it as a file, or use mkfifo", path)
		}
		stem := stemOf(path)
		if other, taken := owners[stem]; taken {
			return nil, fmt.Errorf("--name-by-file would make one genome, %s, of %s and %s; rename one, or link it under another name", stem, other, path)
		}
		owners[stem] = path
		prefixes[i] = stem + haplotype
	}
	return prefixes, nil
}

// stemOf returns a file's name without folder and endings. What would end a record's name,
// or a field of it, becomes an underscore.
func stemOf(path string) string {
	stem := filepath.Base(path)
	for at := ending.FindStringIndex(stem); at != nil && at[0] > 0; at = ending.FindStringIndex(stem) {
		stem = stem[:at[0]]
	}
	return strings.Map(func(r rune) rune {
		if r == '#' || r == '>' || unicode.IsSpace(r) || unicode.IsControl(r) {
			return '_'
		}
		return r
	}, stem)
}
