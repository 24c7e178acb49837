// Soak kills a real slcp build at random moments, resumes it with other resources each
// time, and checks that it ends with the bytes of a build that was left alone.
//
// Usage:
//
//	go run ./bench/soak [flags] [FASTA...]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"time"

	"github.com/slcp/slcp/bench/internal/gen"
)

type soak struct {
	slcp, dir string
	inputs    []string
	rng       *rand.Rand
}

func main() {
	slcp := flag.String("slcp", "bin/slcp", "the `program` to test")
	kills := flag.Int("kills", 50, "the fewest kills")
	seed := flag.Uint64("seed", 1, "the seed of the moments and the resources")
	flag.Parse()
	dir, err := os.MkdirTemp("", "slcp-soak")
	if err != nil {
		log.Fatal(err)
	}
	s := soak{*slcp, dir, flag.Args(), rand.New(rand.NewPCG(*seed, 0))}
	if err := s.run(*kills); err != nil {
		log.Fatalf("%v\nthe files are in %s", err, dir)
	}
	if err := os.RemoveAll(dir); err != nil {
		log.Fatal(err)
	}
}

func (s *soak) run(kills int) error {
	if len(s.inputs) == 0 {
		for _, kind := range []gen.Kind{gen.Repetitive, gen.Random, gen.Gap, gen.Reads} {
			s.inputs = append(s.inputs, filepath.Join(s.dir, string(kind)+".fa"))
			if err := kind.WriteFile(s.inputs[len(s.inputs)-1], 3_000_000); err != nil {
				return err
			}
		}
	}
	want, got := filepath.Join(s.dir, "want"), filepath.Join(s.dir, "got")
	start := time.Now()
	if err := s.build(context.Background(), want); err != nil {
		return err
	}
	whole := time.Since(start)
	done, builds := 0, 0
	for ; done < kills; builds++ {
		killed, err := s.buildUnderFire(got, whole)
		if err != nil {
			return err
		}
		if differences, err := exec.Command("diff", "-r", want, got).CombinedOutput(); err != nil {
			return fmt.Errorf("the indexes differ: %w\n%s", err, differences)
		}
		if _, err := os.Stat(got + ".slcp-work"); err == nil {
			return errors.New("work files were left behind")
		}
		log.Printf("the same bytes after %d kills", killed)
		done += killed
		if os.RemoveAll(got) != nil {
			return errors.New("cannot remove " + got)
		}
	}
	log.Printf("ok: %d kills in %d builds", done, builds)
	return nil
}

// buildUnderFire gives each try a random part of the time of a whole build, and more as tries mount up.
func (s *soak) buildUnderFire(index string, whole time.Duration) (kills int, err error) {
	for ; ; kills++ {
		ctx, cancel := context.WithTimeout(context.Background(), time.Duration(s.rng.Int64N(int64(whole)*int64(10+kills)/40)))
		err := s.build(ctx, index)
		killed := ctx.Err() != nil
		cancel()
		if err == nil || !killed {
			return kills, err
		}
	}
}

// build has --force because a kill may come after the work is done. It discards no checkpoint of the same input.
func (s *soak) build(ctx context.Context, index string) error {
	args := append([]string{
		"build", "--force", "--quiet", "-o", index, "--threads", strconv.Itoa(1 + s.rng.IntN(4)),
		"--memory", fmt.Sprint(128<<s.rng.IntN(3), "MiB"), "--chunk-size", fmt.Sprint(1+s.rng.IntN(4), "M"),
	}, s.inputs...)
	if messages, err := exec.CommandContext(ctx, s.slcp, args...).CombinedOutput(); err != nil {
		return fmt.Errorf("%s %v: %w\n%s", s.slcp, args, err, messages)
	}
	return nil
}
