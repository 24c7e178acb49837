package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/slcp/slcp/bench/internal/gen"
)

// A tool is a program, by the name of the flag that gives its command line.
type tool string

const (
	slcp     tool = "slcp"
	ropebwt3 tool = "ropebwt3"
	grlBWT   tool = "grlbwt"
	teraLCP  tool = "teralcp"
	bwt2lcp  tool = "bwt2lcp"
	libsais  tool = "libsais"

	treeBench tool = "tree"
)

var defaultCommands = map[tool]string{
	slcp:     "bin/slcp",
	ropebwt3: "ropebwt3",
	grlBWT:   "grlbwt-cli",
	teraLCP:  "TeraLCP",
	bwt2lcp:  "bwt2lcp",
	libsais:  "libsais-plcp -t {threads} {input}", // libsais is a library: users bring the program

	treeBench: "bin/bench-tree",
}

var hardInputs = []gen.Kind{gen.Identical, gen.Gap, gen.Gappy, gen.Gaps, gen.Tandem, gen.Nested, gen.Satellite, gen.DeBruijn, gen.Reads}

// A suite is one run of the benchmark: a trial for each input.
type suite struct {
	*config
	log     *log.Logger
	tools   map[tool][]string // the command lines of those that were found
	missing []string
	trials  []*trial
}

func newSuite(cfg *config, logger *log.Logger) (*suite, error) {
	s := &suite{config: cfg, log: logger, tools: map[tool][]string{}}
	for t, command := range cfg.commands {
		if argv := strings.Fields(*command); len(argv) > 0 {
			if _, err := exec.LookPath(argv[0]); err == nil {
				s.tools[t] = argv
			}
		}
	}
	if s.tools[slcp] == nil {
		return nil, fmt.Errorf("cannot run %q: run make build, or give -slcp", *cfg.commands[slcp])
	}
	steps := s.chooseSteps()
	var onHardInputs []*step
	if s.wants("ladder") {
		onHardInputs = s.found(querySteps())
	}
	if len(s.missing) > 0 {
		s.log.Printf("not found: %s", strings.Join(s.missing, ", "))
	}
	if len(steps) > 0 {
		for _, input := range cfg.inputs {
			s.trial(input).schedule(steps...)
		}
	}
	if cfg.wants("cliff") {
		s.trial(cfg.baseline).schedule(build)
		for _, kind := range hardInputs {
			s.trial(string(kind)).schedule(build)
		}
	}
	if s.wants("ladder") {
		for _, input := range cfg.hardOrNamed() {
			s.trial(input).schedule(onHardInputs...)
		}
	}
	return s, nil
}

// chooseSteps lists what the comparisons need on each input.
func (s *suite) chooseSteps() []*step {
	var wanted []*step
	for _, c := range comparisons {
		if s.wants(c.name) {
			wanted = slices.Concat(wanted, []*step{c.ours}, c.fastestOf, c.plus)
		}
	}
	if s.wants("threads") && s.threads > 1 {
		wanted = append(wanted, build, buildSerial, lcp, lcpSerial)
	}
	return s.found(wanted)
}

// found leaves out the steps whose tools are missing, and notes those.
func (s *suite) found(wanted []*step) []*step {
	return slices.DeleteFunc(wanted, func(st *step) bool {
		absent := s.tools[st.tool] == nil
		if absent && !slices.Contains(s.missing, string(st.tool)) {
			s.missing = append(s.missing, string(st.tool))
		}
		return absent
	})
}

// trial returns the trial of an input, adding it if it is new.
func (s *suite) trial(input string) *trial {
	name := strings.TrimSuffix(filepath.Base(input), filepath.Ext(input))
	for _, t := range s.trials {
		if t.input == input {
			return t
		}
		if t.name == name {
			name = input
		}
	}
	t := &trial{suite: s, input: input, name: name, results: map[*step]*result{}}
	s.trials = append(s.trials, t)
	return t
}

// run goes on past a command that fails or disagrees, and saves the report after
// every input, so that hours of measurement are not lost to one fault.
func (s *suite) run(ctx context.Context) error {
	if err := os.MkdirAll(s.out, 0o777); err != nil {
		return err
	}
	var faults []error
	for _, t := range s.trials {
		if err := errors.Join(t.run(ctx), s.save()); err != nil {
			return err
		}
		for _, st := range steps {
			if r := t.results[st]; r != nil && r.err != nil {
				faults = append(faults, fmt.Errorf("%s: %s: %w", t.name, st.name, r.err))
			}
		}
	}
	s.log.Printf("the tables and the plot are in %s", s.out)
	return errors.Join(faults...)
}
