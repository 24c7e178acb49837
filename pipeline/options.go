package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/foreign"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/machine"
)

// AutoRate asks for the rate that follows from n/R, even where an index has one already.
const AutoRate = -1

// Options configure a command. The zero value gives the defaults of the slcp program.
type Options struct {
	// Memory bounds the peak resident memory of the process in bytes, mapped pages included,
	// if the process does little else. The default follows the cgroup limit or what is available.
	Memory int64
	// Threads defaults to the CPUs allowed.
	Threads int
	// Work is a folder for checkpoints and scratch files. By default they go beside the index.
	Work string
	// Force replaces a finished index, and discards checkpoints that came from other inputs.
	Force bool

	// ChunkSize is the most symbols to sort at once, unless one sequence is longer.
	// By default chunks are as long as Memory allows.
	ChunkSize int64
	// Format is auto, fasta, fastq, lines or raw. Auto also reads GenBank, EMBL and GFF3.
	Format string
	// Alphabet is auto, dna, protein or bytes.
	Alphabet string
	// BothStrands follows each record by its reverse complement. For Import, it says that the BWT does.
	BothStrands bool
	// DropGaps removes alignment gaps, which are otherwise an error.
	DropGaps bool
	// NameByFile makes Build and Add name each record STEM#1#NAME, so that each file is a genome.
	// STEM is the file's name without its folder and endings such as .fna.gz. Files with one stem
	// take the names of their folders.
	NameByFile bool
	// NAs is A, C, G or T. Build and Add then store that base for each N that they read, before any complement is taken.
	NAs string
	// NOrder tells Import where N sorts in a BWT that does not say: before-t or after-t.
	// If it is empty, a BWT that spells different sequences in the two orders is an error.
	NOrder string
	// Stdin is read for the input "-".
	Stdin io.Reader

	// SARate and LCPRate bound the steps of a lookup. By default a rate follows n/R, unless
	// the indexes being changed or merged agree on one that was not chosen that way.
	SARate, LCPRate int
	// LCPEpsilon, if not 0, sets the LCP rate to n/R^(1-ε).
	LCPEpsilon float64
	// LCP lists the kinds that the index is to have: plcp, sampled, plcp-plain, plcp-sparse
	// and dac, or just none. By default they are those of the indexes being changed or
	// merged, and otherwise plcp and sampled.
	LCP []string
	// Ladder is auto, for a ladder if n/R is 32 or more, or no. An index remembers no, so the
	// default is no if it is so for any index being changed or merged, and otherwise auto.
	Ladder string

	// Progress and Notice, if not nil, are called one at a time and should return quickly.
	// A notice says what has been resumed, passed over or renamed, or else starts with "warning: ".
	Progress func(Progress)
	Notice   func(message string)
}

// Summary describes the index that a command has left.
type Summary struct {
	Sequences, Symbols, Runs int64
	Bytes                    map[string]int64 // by file: csa, ladder, sa_samples, names and each LCP kind

	Chunks    int   // sorted by this call
	Ambiguous int64 // IUPAC codes that became N, or the base of Options.NAs
	Gaps      int64 // that were dropped
}

// config is Options, checked and with defaults.
type config struct {
	Options
	format   seqio.Format
	alphabet alphabet.Alphabet
	nOrder   foreign.NOrder
	wish     plan.Wish
}

func newConfig(o Options) (c config, err error) {
	c.Options = o
	switch {
	case o.Memory < 0 || o.Threads < 0 || o.ChunkSize < 0:
		return c, errors.New("--memory, --threads and --chunk-size must not be negative")
	case o.SARate < AutoRate || o.SARate > csafile.MaxRate:
		return c, fmt.Errorf("--sa-rate must be from 1 to %d", csafile.MaxRate)
	case o.LCPRate < AutoRate || o.LCPRate > store.MaxLCPRate:
		return c, fmt.Errorf("--lcp-rate must be from 1 to %d", store.MaxLCPRate)
	case !(o.LCPEpsilon >= 0 && o.LCPEpsilon <= 1):
		return c, errors.New("--lcp-epsilon must be above 0 and at most 1")
	case o.LCPEpsilon > 0 && o.LCPRate != 0:
		return c, errors.New("--lcp-rate and --lcp-epsilon set the same thing; give one of them")
	case !slices.Contains([]string{"", "A", "C", "G", "T"}, strings.ToUpper(o.NAs)):
		return c, fmt.Errorf("--n-as %q: give A, C, G or T", o.NAs)
	case !slices.Contains([]plan.LadderWish{plan.InheritLadder, plan.AutoLadder, plan.NoLadder}, plan.LadderWish(o.Ladder)):
		return c, fmt.Errorf("--ladder %q: give auto or no", o.Ladder)
	}
	c.NAs = strings.ToUpper(o.NAs)
	if c.Memory == 0 {
		c.Memory = machine.Memory()
	}
	c.Threads = cmp.Or(c.Threads, machine.Threads())
	if c.format, err = seqio.ParseFormat(cmp.Or(o.Format, "auto")); err != nil {
		return c, err
	}
	if c.alphabet, err = alphabet.Parse(cmp.Or(o.Alphabet, "auto")); err != nil {
		return c, err
	}
	if c.nOrder, err = foreign.ParseNOrder(o.NOrder); err != nil {
		return c, err
	}
	c.wish = plan.Wish{SARate: o.SARate, LCPRate: o.LCPRate, LCPEpsilon: o.LCPEpsilon, Ladder: plan.LadderWish(o.Ladder)}
	c.wish.Kinds, err = parseKinds(o.LCP)
	return c, err
}

// nAs returns the letter of Options.NAs, or 0.
func (c config) nAs() byte {
	if c.NAs == "" {
		return 0
	}
	return c.NAs[0]
}

// checkDNA refuses the options that need DNA, for another alphabet.
func (c config) checkDNA(a alphabet.Alphabet) error {
	flag := "--both-strands"
	if !c.BothStrands {
		flag = "--n-as"
	}
	if a == alphabet.Auto || a == alphabet.DNA || !c.BothStrands && c.NAs == "" {
		return nil
	}
	return fmt.Errorf("%s needs DNA, but the alphabet is %s; give --alphabet dna if the input is DNA, and otherwise leave the flag out", flag, a)
}

func parseKinds(list []string) ([]store.Kind, error) {
	if len(list) == 0 {
		return nil, nil
	}
	if slices.Equal(list, []string{"none"}) {
		return []store.Kind{}, nil
	}
	kinds := make([]store.Kind, len(list))
	for i, name := range list {
		kinds[i] = store.Kind(name)
		if !slices.Contains(store.LCPKinds, kinds[i]) {
			return nil, fmt.Errorf("--lcp %q: list any of plcp, sampled, plcp-plain, plcp-sparse and dac, or give none alone", name)
		}
	}
	return plan.LCPKindsAmong(kinds), nil
}

func (c config) budget(rig job.Rig) plan.Budget {
	return plan.Budget{Total: c.Memory, Threads: c.Threads, Files: machine.OpenFiles(), Geometry: rig.Geometry, Overhead: rig.Overhead}
}

// shapeFlags spells the options that decide the shape, to tell whether they have changed.
func (c config) shapeFlags() string {
	flags := slices.Concat(rateFlag("--sa-rate", c.SARate), rateFlag("--lcp-rate", c.LCPRate))
	if c.LCPEpsilon > 0 {
		flags = append(flags, fmt.Sprint("--lcp-epsilon ", c.LCPEpsilon))
	}
	if len(c.LCP) > 0 {
		flags = append(flags, "--lcp "+strings.Join(c.LCP, ","))
	}
	if c.Ladder != "" {
		flags = append(flags, "--ladder "+c.Ladder)
	}
	if len(flags) == 0 {
		return "the default rates and LCP kinds"
	}
	return strings.Join(flags, " ")
}

func rateFlag(flag string, rate int) []string {
	switch rate {
	case 0:
		return nil
	case AutoRate:
		return []string{flag, "auto"}
	}
	return []string{flag, strconv.Itoa(rate)}
}
