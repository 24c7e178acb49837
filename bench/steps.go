package main

import (
	"context"
	"os"
	"path/filepath"
)

// A step is one timed command.
type step struct {
	name   string
	tool   tool
	folder string // its own, in the trial's
	slow   bool
	needs  *step // whose output it reads or is checked against
	rival  *step // if not nil, this step is stopped once it is clearly the slower of the two
	// applies, if not nil, tells whether the step makes sense on an input, once what it needs has run.
	applies func(t *trial) bool
	// prepare makes the command's input and returns the arguments that have it write to out.
	prepare func(ctx context.Context, t *trial, out string) ([]string, error)
	// check compares the output with slcp's, and says what it compared.
	check func(ctx context.Context, t *trial, out string) (string, error)
}

// steps lists every step after those that it needs.
var steps = append([]*step{
	buildCSA, ropeBuild, grlBuild, ropeSSA,
	lcp, lcpSerial, teraBuild, plainLCP,
	build, buildSerial, inMemory,
}, querySteps()...)

var (
	buildCSA = &step{
		name: "slcp build --lcp none", tool: slcp, folder: "csa",
		prepare: func(_ context.Context, t *trial, out string) ([]string, error) {
			return append(t.buildArgs(t.threads(), out), "--lcp", "none", "--sa-rate", "128"), nil
		},
		check: readStats,
	}
	lcp = &step{
		name: "slcp lcp", tool: slcp, folder: "lcp", needs: buildCSA,
		prepare: func(_ context.Context, t *trial, out string) ([]string, error) {
			return t.prepareLCP(t.threads(), out)
		},
	}
	lcpSerial = &step{
		name: "slcp lcp, one thread", tool: slcp, folder: "lcp1", needs: lcp,
		prepare: func(_ context.Context, t *trial, out string) ([]string, error) {
			return t.prepareLCP("1", out)
		},
		check: func(_ context.Context, t *trial, out string) (string, error) {
			return agree("index bytes", folderBytes(out), folderBytes(t.output(lcp)))
		},
	}
	build = &step{
		name: "slcp build", tool: slcp, folder: "build",
		prepare: func(_ context.Context, t *trial, out string) ([]string, error) {
			return t.buildArgs(t.threads(), out), nil
		},
		check: readStats,
	}
	buildSerial = &step{
		name: "slcp build, one thread", tool: slcp, folder: "build1", needs: build,
		prepare: func(_ context.Context, t *trial, out string) ([]string, error) {
			return t.buildArgs("1", out), nil
		},
		check: func(_ context.Context, t *trial, out string) (string, error) {
			return agree("index bytes", folderBytes(out), folderBytes(t.output(build)))
		},
	}

	ropeBuild = &step{
		name: "ropebwt3 build", tool: ropebwt3, folder: "fmd", needs: buildCSA,
		prepare: func(_ context.Context, t *trial, out string) ([]string, error) {
			return []string{"build", "-R", "-t" + t.threads(), "-d", "-o", out, t.fasta}, nil
		},
		check: func(ctx context.Context, t *trial, out string) (string, error) {
			// ropebwt3 ends the BWT with a newline.
			ours := concat(t.bwt(ctx), text("\n"))
			return agree("BWT", t.printed(ctx, ropebwt3, "build", "-i", out), ours)
		},
	}
	ropeSSA = &step{
		name: "ropebwt3 ssa", tool: ropebwt3, folder: "ssa", slow: true, needs: ropeBuild,
		prepare: func(_ context.Context, t *trial, out string) ([]string, error) {
			return []string{"ssa", "-s7", "-t" + t.threads(), "-o", out, t.output(ropeBuild)}, nil
		},
	}
	grlBuild = &step{
		name: "grlBWT", tool: grlBWT, folder: "grl", slow: true, needs: buildCSA,
		prepare: func(_ context.Context, t *trial, out string) ([]string, error) {
			lines := out + ".txt"
			return []string{lines, "-t", t.threads(), "-T", filepath.Dir(out), "-o", out}, store(lines, grlLines(t.fasta))
		},
		check: func(ctx context.Context, t *trial, out string) (string, error) {
			return agree("BWT", grlPlain(out+".rl_bwt"), t.bwt(ctx))
		},
	}
	teraBuild = &step{
		name: "TeraLCP", tool: teraLCP, folder: "tera", slow: true, needs: lcp,
		prepare: func(ctx context.Context, t *trial, out string) ([]string, error) {
			if _, ok := t.median(ropeBuild); ok {
				return t.teraArgs("-oindex", out), os.Link(t.output(ropeBuild), out+".fmd")
			}
			return t.teraArgs("-oindex", out), t.call(ctx, nil, slcp, "export", t.output(buildCSA), "fmd", "-o", out+".fmd")
		},
		check: func(ctx context.Context, t *trial, out string) (string, error) {
			if !t.suite.checkRLCP {
				return "", nil
			}
			if err := t.call(ctx, nil, slcp, "export", t.output(lcp), "rlcp", "-o", out+".ours"); err != nil {
				return "", err
			}
			if err := t.call(ctx, nil, teraLCP, t.teraArgs("-orlcp", out)...); err != nil {
				return "", err
			}
			return agree("LCP minima of runs", fileBytes(out+".rlcp"), fileBytes(out+".ours"))
		},
	}
	plainLCP = &step{
		name: "bwt2lcp", tool: bwt2lcp, folder: "plain", slow: true, needs: lcp,
		prepare: func(ctx context.Context, t *trial, out string) ([]string, error) {
			bwt := out + ".bwt"
			if err := store(bwt, t.bwt(ctx)); err != nil {
				return nil, err
			}
			const marker = "36" // $
			return []string{"-i", bwt, "-o", out, "-l", "4", "-t", marker}, toASCIIOrder(bwt)
		},
		check: func(ctx context.Context, t *trial, out string) (string, error) {
			return agree("LCP array", fileBytes(out), t.printed(ctx, slcp, "dump", t.output(lcp), "lcp", "--width", "4"))
		},
	}
	inMemory = &step{
		name: "libsais", tool: libsais, folder: "libsais", needs: build,
		prepare: func(context.Context, *trial, string) ([]string, error) { return nil, nil },
		check: func(ctx context.Context, t *trial, _ string) (string, error) {
			if t.suite.libsaisStats == "" {
				return "", nil
			}
			ours := t.printed(ctx, slcp, "stats", t.output(build), "--json")
			return agreeOnStats(t.printed(ctx, libsais, t.suite.libsaisStats), ours)
		},
	}
)

func (t *trial) buildArgs(threads, index string) []string {
	return []string{"build", "-o", index, t.fasta, "--alphabet", "dna", "--threads", threads, "--memory", t.suite.memory}
}

// prepareLCP copies the bare CSA, so that no run finds the work of an earlier one.
func (t *trial) prepareLCP(threads, index string) ([]string, error) {
	args := []string{"lcp", index, "--lcp", "plcp,sampled", "--threads", threads, "--memory", t.suite.memory}
	return args, os.CopyFS(index, os.DirFS(t.output(buildCSA)))
}

func (t *trial) teraArgs(outputFlag, out string) []string {
	return []string{"-f", "fmd", "-i", out + ".fmd", "-t", out + ".tmp", "-p", t.threads(), outputFlag, out}
}

func (t *trial) bwt(ctx context.Context) stream {
	return t.printed(ctx, slcp, "dump", t.output(buildCSA), "bwt")
}
