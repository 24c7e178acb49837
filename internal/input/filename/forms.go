package filename

import (
	"path"
	"regexp"
	"slices"
	"strings"
)

// Rank orders the forms of a genome. The least is read.
type Rank int8

// Best is the rank of a genome as FASTA, or of its proteins if those are wanted.
const Best Rank = 0

const (
	fasta       Rank = 1 + iota
	submitted        // Prokka's .fsa
	chromosomes      // a file for each
	genBank
	embl
	gff
	genes
	proteins
	someProteins // Bakta's .hypotheticals.faa
	numbered     // a.fna.1, which is a second download if a.fna is there, and otherwise a part of its own
)

var (
	endingRanks = map[string]Rank{
		".fsa": submitted, ".gb": genBank, ".gbk": genBank, ".gbf": genBank, ".gbff": genBank, ".genbank": genBank, ".embl": embl,
		".gff": gff, ".gff3": gff, ".ffn": genes, ".frn": genes, ".faa": proteins, ".pep": proteins, ".gpff": proteins,
	}
	reads = wordsOf(fastqEndings)
	// accession is the folder of an assembly in a Datasets package.
	accession = regexp.MustCompile(`^GC[AF]_\d+\.\d+$`)
)

// contents is what NCBI says of a file at the end of its stem, the longer words first.
var contents = []struct {
	word   string
	least  Rank
	isRare bool // so that it needs no accession before it, as in PGAP's annot_translated_cds.faa
}{
	{"cds_from_genomic", genes, true}, {"rna_from_genomic", genes, true}, {"pseudo_without_product", genes, true},
	{"translated_cds", someProteins, true}, {"with_genomic_fasta", gff, true},
	{"gnomon_rna", genes, true}, {"gnomon_protein", someProteins, true},
	{"genomic", fasta, false}, {"protein", genes, false}, {"rna", genes, false}, {"cds", genes, false}, {"gene", genes, false}, {"wgsmaster", genes, false},
}

// cutContent parts a stem of NCBI's into an assembly's name, which a Datasets package may leave out, and the least rank of its content.
func cutContent(stem string) (assembly string, least Rank, ok bool) {
	for _, c := range contents {
		if stem == c.word {
			return "", c.least, true
		}
		rest, found := strings.CutSuffix(stem, c.word)
		if found && strings.HasSuffix(rest, "_") && (c.isRare || strings.HasPrefix(stem, "GC")) {
			return rest[:len(rest)-1], c.least, true
		}
	}
	return "", 0, false
}

func isAccession(name string) bool {
	return strings.HasPrefix(name, "GC") && accession.MatchString(name)
}

// IsFromNCBI reports whether a path may be one of NCBI's. Only those join more than one group, or are Twins.
func IsFromNCBI(file string) bool {
	return slices.ContainsFunc([]string{"GCA_", "GCF_", "_genomic", PackageFolder}, func(mark string) bool { return strings.Contains(file, mark) })
}

// Form is what a name says of a file's place among others of the same genome.
type Form struct {
	Rank Rank
	// It holds the whole genome or a chromosome, or its genes, or else its proteins.
	IsWhole, IsGenes bool
	// It is one of a genome with any file that joins a group that it meets.
	joins, meets []group
}

// group is files of one folder: those with a stem, or those of a kind.
type group struct {
	folder, stem string
	kind         groupKind
}

type groupKind uint8

const (
	byStem          groupKind = iota
	unnamedFiles              // such as genomic.gbff and protein.faa
	namedFiles                // those that they may belong to
	wholeFiles                // those of them that hold every chromosome
	chromosomeFiles           // and those that hold one
)

// FormOf knows the names that NCBI, PGAP, Prokka, Bakta and SPAdes give.
func FormOf(file string, wantProteins bool) Form {
	if original, ok := cutNumber(file); ok {
		f := FormOf(original, wantProteins)
		f.Rank, f.IsGenes, f.joins = numbered, false, nil
		return f
	}
	rank, known := endingRanks[strings.ToLower(path.Ext(unpacked(file)))]
	if !known {
		rank = fasta
	}
	f := formInFolder(file, rank)
	f.IsWhole, f.IsGenes = f.Rank < genes, f.Rank == genes
	if wantProteins && f.Rank == proteins || !wantProteins && f.Rank == fasta {
		f.Rank = Best
	}
	return f
}

// cutNumber returns a.fna for a.fna.1.
func cutNumber(file string) (original string, ok bool) {
	number := path.Ext(file)
	if len(number) < 2 || strings.Trim(number[1:], "0123456789") != "" {
		return "", false
	}
	role := RoleOf(withoutEnding(file))
	return withoutEnding(file), role == Sequence || role == Features
}

// formInFolder finds a file's groups, and its rank from that of its ending.
func formInFolder(file string, rank Rank) Form {
	folder, stem := path.Dir(file), rawStem(file)
	if path.Base(folder) == "Gnomon_models" {
		folder = path.Dir(folder)
	}
	withStem := func(stem string) group { return group{folder: folder, stem: stem} }
	ofKind := func(kind groupKind) group { return group{folder: folder, kind: kind} }
	if whole, ok := strings.CutSuffix(stem, ".hypotheticals"); ok && rank == proteins {
		stem, rank = whole, someProteins
	}
	if stem == "scaffolds" {
		stem = "contigs"
	}
	own, named, unnamed := withStem(stem), ofKind(namedFiles), ofKind(unnamedFiles)
	assembly, least, isNCBI := cutContent(stem)
	rank = max(rank, least)
	switch above, inStructure := structureOf(file); {
	case reads.ends(unpacked(file)): // Reads are no form of their assembly.
		return Form{Rank: rank}
	case inStructure:
		whole := group{folder: path.Dir(above), stem: path.Base(above) + "_genomic"}
		parts := group{folder: whole.folder, stem: whole.stem, kind: chromosomeFiles}
		return Form{Rank: max(rank, chromosomes), joins: []group{own, parts}, meets: []group{own, whole}}
	case isNCBI && assembly == "":
		return Form{Rank: rank, joins: []group{unnamed}, meets: []group{unnamed, named}}
	case isNCBI && least > fasta:
		whole := withStem(assembly + "_genomic")
		return Form{Rank: rank, joins: []group{whole, named}, meets: []group{whole, withStem(assembly), unnamed, {folder, whole.stem, chromosomeFiles}}}
	case strings.HasSuffix(stem, "_genomic") && isAccession(path.Base(folder)):
		return Form{Rank: rank, joins: []group{own, named, ofKind(wholeFiles)}, meets: []group{own, unnamed, ofKind(chromosomeFiles)}}
	case strings.HasSuffix(stem, "_genomic"):
		return Form{Rank: rank, joins: []group{own, named}, meets: []group{own, unnamed, {folder, stem, chromosomeFiles}}}
	case isPackagedChromosome(file):
		return Form{Rank: max(rank, chromosomes), joins: []group{own, named, ofKind(chromosomeFiles)}, meets: []group{own, unnamed, ofKind(wholeFiles)}}
	case isAccession(path.Base(folder)):
		return Form{Rank: rank, joins: []group{own, named}, meets: []group{own, unnamed}}
	}
	return Form{Rank: rank, joins: []group{own}, meets: []group{own}}
}

// structureOf returns the path, without that ending, of the folder X_assembly_structure in which NCBI's FTP site has a file for each chromosome.
func structureOf(file string) (assembly string, ok bool) {
	assembly, _, ok = strings.Cut(file, "_assembly_structure/")
	return assembly, ok
}

// isPackagedChromosome reports whether a file is named as Datasets names the parts of an assembly: chr1.fna, unplaced.scaf.fna.
func isPackagedChromosome(file string) bool {
	if !isAccession(path.Base(path.Dir(file))) {
		return false
	}
	stem := rawStem(file)
	return strings.HasPrefix(stem, "chr") || strings.HasSuffix(stem, ".scaf")
}

// Assembly returns one path for all the files that hold the chromosomes of an assembly, with the stem that it should have.
func Assembly(file string) (whole string, isChromosome bool) {
	if assembly, ok := structureOf(file); ok {
		return assembly + ".fna", true
	}
	if isPackagedChromosome(file) {
		return path.Dir(file) + ".fna", true
	}
	return file, false
}
