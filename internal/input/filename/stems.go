package filename

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Haplotype follows a stem. In the PanSN form of names, it makes the file the one haplotype of a sample.
const Haplotype = "#1#"

const looseEndings = `seq txt`

var (
	loose     = wordsOf(looseEndings)
	annotated = wordsOf(annotatedEndings, featureEndings)
	// ending says how a file is packed or what it holds. Any other dot is part of a name, as in GCF_000005845.2.
	ending = wordsOf(packingEndings, fastaEndings, fastqEndings, looseEndings)
	// unnamed is the paths that a shell gives to a pipe.
	unnamed = regexp.MustCompile(`^(-|/dev/stdin|(/dev|/proc/[^/]+)/fd/\d+)$`)
)

// IsUnnamed reports whether a path says nothing of what comes through it.
func IsUnnamed(file string) bool { return unnamed.MatchString(file) }

// Stem returns a file's name without folder and endings, fit to be a field of a record's name.
func Stem(file string) string { return asField(rawStem(file)) }

// rawStem takes an ending of annotation only as the last: a.gbk.fa has the stem a.gbk.
func rawStem(file string) string { return ending.trimAll(annotated.trim(unpacked(file))) }

// asField puts an underscore for what would end a record's name, or a field of it.
// A byte that is not UTF-8 is spelled as in a URL, so that names in other encodings stay apart.
func asField(name string) string {
	isPlain := func(r rune) bool { return r != '#' && r != '>' && !unicode.IsSpace(r) && !unicode.IsControl(r) }
	if utf8.ValidString(name) && !strings.ContainsFunc(name, func(r rune) bool { return !isPlain(r) }) {
		return name
	}
	var field strings.Builder
	for name != "" {
		r, size := utf8.DecodeRuneInString(name)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&field, "%%%02X", name[0])
		case isPlain(r):
			field.WriteRune(r)
		default:
			field.WriteByte('_')
		}
		name = name[size:]
	}
	return field.String()
}

// Clash is two files, by their numbers, that nothing in their paths tells apart.
type Clash struct {
	Name          string
	First, Second int
}

func (c *Clash) Error() string {
	return fmt.Sprintf("files %d and %d would both be the genome %s", c.First, c.Second, c.Name)
}

// GenomeNames returns another name for each absolute path, or a *Clash. A name is the file's stem.
// Files with one stem take the names of their folders, and then the stem too if that is needed.
func GenomeNames(files []string) ([]string, error) {
	names := make([]string, len(files))
	for i, file := range files {
		names[i] = Stem(file)
	}
	var renamed []int
	for _, group := range repeats(names) {
		folders := make([]string, len(group))
		for k, i := range group {
			folders[k] = path.Dir(files[i])
		}
		if same := repeats(folders); len(same) > 0 {
			return nil, &Clash{names[group[0]], group[same[0][0]], group[same[0][1]]}
		}
		for k, name := range folderNames(folders) {
			names[group[k]] = asField(name)
		}
		renamed = append(renamed, group...)
	}
	slices.Sort(renamed)
	for _, i := range slices.Concat(repeats(names)...) {
		if _, wasRenamed := slices.BinarySearch(renamed, i); wasRenamed {
			names[i] += "_" + Stem(files[i])
		}
	}
	if same := repeats(names); len(same) > 0 {
		return nil, &Clash{names[same[0][0]], same[0][0], same[0][1]}
	}
	return names, nil
}

// repeats returns the indexes of each word that occurs more than once, by their first.
func repeats(words []string) (groups [][]int) {
	order := make([]int, len(words))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(strings.Compare(words[a], words[b]), a-b) })
	for start, end := 0, 0; start < len(order); start = end {
		for end < len(order) && words[order[end]] == words[order[start]] {
			end++
		}
		if end-start > 1 {
			groups = append(groups, order[start:end:end])
		}
	}
	slices.SortFunc(groups, func(a, b []int) int { return a[0] - b[0] })
	return groups
}

// folderNames tells different folders apart by the nearest level at which all their names differ.
// Failing that, it joins the levels below the folder that holds them all.
func folderNames(folders []string) []string {
	names, above := make([]string, len(folders)), slices.Clone(folders)
	for !slices.ContainsFunc(above, func(folder string) bool { return !strings.Contains(folder, "/") }) {
		for i, folder := range above {
			last := strings.LastIndexByte(folder, '/')
			above[i], names[i] = folder[:last], folder[last+1:]
		}
		if len(repeats(names)) == 0 {
			return names
		}
	}
	shared := folders[0]
	for _, folder := range folders {
		for shared != "" && (!strings.HasSuffix(shared, "/") || !strings.HasPrefix(folder, shared)) {
			shared = shared[:len(shared)-1]
		}
	}
	for i, folder := range folders {
		names[i] = strings.ReplaceAll(folder[len(shared):], "/", "_")
	}
	return names
}
