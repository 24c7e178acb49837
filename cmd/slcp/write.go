package main

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/machine"
	"github.com/slcp/slcp/pipeline"
)

// writeFlags is the flags of every command that writes an index.
type writeFlags struct {
	resources       resources
	saRate, lcpRate rate
	chunkSize       size
	options         pipeline.Options
}

// addFlags registers the common ones. The defaults are in words, since they differ by command.
func (f *writeFlags) addFlags(command *cobra.Command, rateDefault, kindsDefault string) {
	f.resources.addFlags(command, "beside the index")
	flags := command.Flags()
	flags.Var(&f.saRate, "sa-rate", "sample every Nth suffix, or auto; lower is larger, and faster to locate (default: "+rateDefault+")")
	flags.Var(&f.lcpRate, "lcp-rate", "most steps of a sampled LCP lookup, or auto; lower is larger and faster (default: "+rateDefault+")")
	flags.Float64Var(&f.options.LCPEpsilon, "lcp-epsilon", 0, "set the LCP rate to n/R^(1-`E`), as the paper does")
	flags.StringSliceVar(&f.options.LCP, "lcp", nil, "LCP `KINDS`: plcp, sampled, plcp-plain, plcp-sparse, dac; or none (default: "+kindsDefault+")")
	flags.StringVar(&f.options.Ladder, "ladder", "", "`auto|no`: auto adds a ladder if n/R is 32 or more; no is smaller, and slower to scan and query (default: auto, unless an input index was given no)")
}

// addInherited is addFlags for a command whose defaults are those of one index.
func (f *writeFlags) addInherited(command *cobra.Command) {
	f.addFlags(command, "the one that the index was given, or auto", "the index's")
}

// addInPlace registers all the flags of a command that changes an index.
func (f *writeFlags) addInPlace(command *cobra.Command) {
	f.addInherited(command)
	command.Flags().BoolVar(&f.options.Force, "force", false, "discard the checkpoints of another interrupted command")
}

// addOutput registers the flags of a command that makes a new index.
func (f *writeFlags) addOutput(command *cobra.Command, index *string) {
	command.Flags().StringVarP(index, "output", "o", "", "the `INDEX` folder to make")
	_ = command.MarkFlagRequired("output") // it has just been defined
	command.Flags().BoolVar(&f.options.Force, "force", false, "replace a finished index, and discard checkpoints of other input")
}

func (f *writeFlags) settle(a *app) pipeline.Options {
	o := f.options
	o.Memory, o.Threads, o.Work, o.Stdin = int64(f.resources.memory), int(f.resources.threads), f.resources.work, a.stdin
	o.SARate, o.LCPRate, o.ChunkSize = int(f.saRate.positive), int(f.lcpRate.positive), int64(f.chunkSize)
	return o
}

// write runs a command of package pipeline with progress, and closes with a summary.
func (a *app) write(ctx context.Context, f *writeFlags, index string, work func(context.Context, pipeline.Options) (pipeline.Summary, error)) error {
	a.resumable.Store(true)
	start, display, o := time.Now(), a.newDisplay(), f.settle(a)
	defer display.close()
	o.Progress, o.Notice = display.progress, display.notice
	s, err := work(ctx, o)
	if err != nil {
		return err
	}
	if s.Ambiguous > 0 {
		display.notice(counted(s.Ambiguous, "IUPAC ambiguity code") + " became " + cmp.Or(strings.ToUpper(o.NAs), "N"))
	}
	if s.Gaps > 0 {
		display.notice("dropped " + counted(s.Gaps, "gap"))
	}
	if s.Symbols > 0 {
		display.notice(describe(index, s))
		display.notice("size: " + sizes(s.Bytes))
	}
	display.notice(fmt.Sprintf("done in %s, peak memory %s", brief(time.Since(start)), bytesOf(machine.PeakMemory())))
	return nil
}

func describe(index string, s pipeline.Summary) string {
	text := fmt.Sprintf("%s: %s, %s, %s", index, counted(s.Sequences, "sequence"), counted(s.Symbols, "symbol"), counted(s.Runs, "run"))
	if s.Chunks > 1 {
		text += fmt.Sprintf(", from %d chunks", s.Chunks)
	}
	return text
}

func sizes(bytes map[string]int64) string {
	var parts []string
	var total int64
	for _, kind := range store.Kinds {
		if size, ok := bytes[string(kind)]; ok {
			parts, total = append(parts, string(kind)+" "+bytesOf(size)), total+size
		}
	}
	return bytesOf(total) + " (" + strings.Join(parts, ", ") + ")"
}
