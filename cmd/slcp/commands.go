package main

import (
	"errors"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/internal/disk/frame"
)

// version is set by the linker.
var version string

// app is what all commands share.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer

	quiet          bool
	profile, trace recording
	started        bool        // the command line has been accepted
	resumable      atomic.Bool // the command keeps checkpoints
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "slcp",
		Short: "Index genome collections: a run-length compressed suffix array and its LCP array",
		Long: `slcp builds a run-length compressed suffix array (CSA) of a sequence collection, and LCP
information from that alone. A build keeps to a memory budget and resumes if it is stopped.

Results go to standard output, and progress and messages to standard error.
Exit status: 0 success, 1 failure, 2 bad command line, 3 memory budget too small,
130 and 143 stopped by SIGINT and SIGTERM.`,
		Example:       "  slcp build -o genomes.slcp genomes.fa.gz\n  slcp stats genomes.slcp",
		Version:       fmt.Sprintf("%s (index format %d, %s, %s/%s)", buildVersion(), frame.Version, runtime.Version(), runtime.GOOS, runtime.GOARCH),
		SilenceErrors: true, SilenceUsage: true,
		PersistentPreRunE: func(command *cobra.Command, _ []string) error {
			if err := errors.Join(command.ValidateRequiredFlags(), command.ValidateFlagGroups()); err != nil {
				return err
			}
			a.started = true
			return a.startRecordings()
		},
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.PersistentFlags().BoolVarP(&a.quiet, "quiet", "q", false, "print only results, warnings and errors")
	root.PersistentFlags().StringVar(&a.profile.path, "cpu-profile", "", "write a CPU profile for go tool pprof to `FILE`")
	root.PersistentFlags().StringVar(&a.trace.path, "trace", "", "write an execution trace for go tool trace to `FILE`")
	cobra.EnableCommandSorting = false
	root.AddCommand(
		a.buildCommand(),
		a.lcpCommand(),
		a.addCommand(),
		a.subsetCommand(),
		a.removeCommand(),
		a.mergeCommand(),
		a.importCommand(),
		a.exportCommand(),
		a.statsCommand(),
		a.recordsCommand(),
		a.verifyCommand(),
		a.dumpCommand(),
		a.countCommand(),
		a.locateCommand(),
		a.memsCommand(),
		a.alignCommand(),
		a.ampliconsCommand(),
		a.markersCommand(),
		a.extractCommand(),
		a.kmersCommand(),
		a.uniqueCommand(),
		a.repeatsCommand(),
		a.mumsCommand(),
		manualCommand(),
	)
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.Example = "  source <(slcp completion bash)"
	}
	return root
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}
