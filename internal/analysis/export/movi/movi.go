package movi

import (
	"context"
	"fmt"
	"math"

	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
)

const (
	// bufferBytes is for the files.
	bufferBytes = 1 << 20
	// mostColors is how many genomes Movi Color tells apart.
	mostColors = 1 << 16
)

// Check refuses an index whose text is not Movi's.
func Check(source *arrays.Source) error {
	csa := source.CSA
	if csa.Alphabet != alphabet.DNA {
		return fmt.Errorf("%s has the %s alphabet, but Movi needs an index of DNA, built with --both-strands --n-as A", source.Dir(), csa.Alphabet)
	}
	if csa.Sequences > math.MaxInt32 {
		return fmt.Errorf("%s has %d sequences, and an export for Movi takes at most %d", source.Dir(), csa.Sequences, math.MaxInt32)
	}
	const remedy = "make such an index with: slcp build -o NEW --both-strands --n-as A"
	switch hasN := csa.BWT.C(terminator) < csa.Symbols; {
	case !source.BothStrands:
		return fmt.Errorf("%[1]s holds one strand, but Movi needs both, and no N; %[2]s %[1]s", source.Dir(), remedy)
	case hasN:
		return fmt.Errorf("%[1]s holds N, for which Movi has A; %[2]s %[1]s", source.Dir(), remedy)
	}
	return nil
}

// Memory returns what an export holds beside the index and its workers.
func Memory(source *arrays.Source) int64 { return patchMemory(source) + bufferBytes }

// Export is one writing of the files, from an index that has passed Check.
type Export struct {
	Source  *arrays.Source
	Genomes genome.Groups
	Held    int64 // bytes that the caller holds, those of the genomes and their names included
	Warn    func(message string)
}

// Write makes a folder, or fills one that is empty or holds only an earlier export. It reports n symbols of progress.
func (e *Export) Write(ctx context.Context, env job.Env, dir string) error {
	text, err := newTextWriter(e.Source)
	if err != nil {
		return err
	}
	c := &conversion{source: e.Source, env: env, held: e.Held + Memory(e.Source)}
	textHeld := e.Held + bufferBytes
	if err := arrays.Worst(c.fit(), arrays.HoldForLookups(e.Source.Index, env.Memory, text.scan(textHeld).Memory())); err != nil {
		return arrays.Widen(err)
	}
	var f folder
	defer f.discard()
	if err := f.create(env.FS, dir); err != nil {
		return err
	}
	// A letter of the text costs about a tenth of what a row does at most.
	n := e.Source.CSA.Symbols
	forText := text.letters / 10
	c.env = env.Part(n-forText, n)
	c.out.heads.out, c.out.lengths.out, c.out.thresholds.out = f.files[headsFile], f.files[lengthsFile], f.files[thresholdsFile]
	if err := c.run(ctx); err != nil {
		return err
	}
	for _, file := range e.Source.Mapped {
		file.Evict()
	}
	if err := text.write(ctx, env.Part(forText, text.letters), textHeld, f.files[textFile]); err != nil {
		return err
	}
	if err := e.writeDocuments(ctx, f.files[endsFile], f.files[numbersFile]); err != nil {
		return err
	}
	if err := e.writeGenomes(f.files[genomesFile]); err != nil {
		return err
	}
	e.warnOfLimits(c.out.wraps.wrong)
	return f.publish()
}

func (e *Export) warnOfLimits(misread uint64) {
	if misread > 0 {
		e.Warn(fmt.Sprintf("Movi 2 will misread %d thresholds, since its files hold only their low 40 bits; "+
			"build a kind of index that takes no thresholds, or export fewer genomes", misread))
	}
	if genomes := e.Genomes.Len(); genomes > mostColors {
		e.Warn(fmt.Sprintf("Movi Color tells at most %d genomes apart, and here are %d; group them with --genomes if you will use it", mostColors, genomes))
	}
}
