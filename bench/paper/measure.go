package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/lcpbuild"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/machine"
	"github.com/slcp/slcp/internal/sys/vfs"
	"github.com/slcp/slcp/pipeline"
)

const (
	tableRate = 16 // of Table 3
	// The rates at which all kinds are compared.
	commonSARate, commonLCPRate = 128, 32
	// repetitive is the n/R from which a set gets the paper's rates for yeast, and not those for dna.
	repetitive = 8
)

// dataSet is all that is measured on one file.
type dataSet struct {
	name      string
	n, runs   float64
	h5, sigma float64
	stats     store.LCPStats

	plcpTime, sampledTime time.Duration
	samples               float64                     // at tableRate
	layouts               map[succinct.Layout]float64 // bytes, likewise
	tradeOffs, kinds      []point
}

// lab makes the files of one data set, and puts them together as indexes.
type lab struct {
	config
	ctx      context.Context
	dir      string
	manifest store.Manifest
	base     files  // the CSA, the names, and the SA samples at commonSARate
	ladder   string // if the set has one; it is left out of the paper's own structures
	made     int
}

type files = map[store.Kind]string

func measure(ctx context.Context, cfg config, file string) (_ *dataSet, err error) {
	l := &lab{config: cfg, ctx: ctx, dir: filepath.Join(cfg.work, "index"), base: files{}}
	defer func() { err = errors.Join(err, os.RemoveAll(l.dir)) }()
	summary, err := pipeline.Build(ctx, l.dir, []string{file}, pipeline.Options{Format: cfg.format, Memory: cfg.memory, SARate: commonSARate, LCP: []string{"none"}})
	if err != nil {
		return nil, err
	}
	if l.manifest, err = store.ReadManifest(filepath.Join(l.dir, store.ManifestName)); err != nil {
		return nil, err
	}
	for kind, id := range l.manifest.Files {
		l.base[kind] = filepath.Join(l.dir, store.FileName(kind, id))
	}
	l.ladder = l.base[store.Ladder]
	delete(l.base, store.Ladder)
	name, _, _ := strings.Cut(filepath.Base(file), ".")
	set := &dataSet{name: name, n: float64(summary.Symbols), runs: float64(summary.Runs), layouts: map[succinct.Layout]float64{}}
	if err := l.with(nil, "", func(x *index.Index) (err error) {
		set.h5, set.sigma, err = entropy(ctx, x)
		return err
	}); err != nil {
		return nil, err
	}
	return set, l.experiments(set)
}

func (l *lab) experiments(set *dataSet) error {
	start := time.Now()
	plcp, err := l.lcp(0, store.PLCP)
	set.plcpTime = time.Since(start)
	if err != nil {
		return err
	}
	set.stats, start = *l.manifest.LCP, time.Now()
	sampled, err := l.lcp(tableRate, store.Sampled)
	set.sampledTime = time.Since(start)
	if err != nil {
		return err
	}
	if err := l.layouts(set); err != nil {
		return err
	}
	all, err := l.lcp(commonLCPRate, store.Sampled, store.PLCPPlain, store.PLCPSparse, store.DAC)
	if err != nil {
		return err
	}
	maps.Copy(all, plcp)
	for _, kind := range store.LCPKinds {
		if err := l.time(&set.kinds, point{kind: kind, saRate: commonSARate}, all); err != nil {
			return err
		}
	}

	saRates, lcpRate := []uint64{8, 16, 32, 64}, uint64(8)
	if set.n/set.runs >= repetitive {
		saRates, lcpRate = []uint64{32, 64, 128, 256}, 64
	}
	third, err := l.lcp(lcpRate, store.Sampled)
	if err != nil {
		return err
	}
	for _, rate := range saRates {
		chosen := files{store.Samples: l.newPath(), store.PLCP: plcp[store.PLCP]}
		if err := (stages.Sample{CSA: l.base[store.CSA], Rate: rate, Log: l.newPath()}).Build(l.ctx, l.env(), chosen[store.Samples]); err != nil {
			return err
		}
		for _, kind := range []store.Kind{store.Samples, store.PLCP} {
			if err := l.time(&set.tradeOffs, point{kind: kind, saRate: rate}, chosen); err != nil {
				return err
			}
		}
		if rate != saRates[len(saRates)-1] {
			continue
		}
		// Neither a sampled lookup nor one by ladder depends on SA samples, so the sparsest do.
		for lcpRate, from := range map[uint64]files{tableRate: sampled, commonLCPRate: all, lcpRate: third} {
			chosen[store.Sampled] = from[store.Sampled]
			err = errors.Join(err, l.time(&set.tradeOffs, point{kind: store.Sampled, saRate: rate, lcpRate: lcpRate}, chosen))
		}
		if l.ladder != "" {
			chosen[store.Ladder] = l.ladder
			err = errors.Join(err, l.time(&set.tradeOffs, point{kind: store.PLCP, saRate: rate, ladder: true}, chosen))
		}
	}
	return err
}

// layouts writes each variant of Table 3 from the log of the last scan.
func (l *lab) layouts(set *dataSet) error {
	for _, layout := range []succinct.Layout{succinct.Sparse, succinct.Dense, succinct.Smallest} {
		stage := l.stage(tableRate, store.Sampled)
		stage.Options.Layout = layout
		if _, err := stage.Gather(l.ctx, l.env(), []string{l.log()}); err != nil {
			return err
		}
		table, err := frame.OpenTable(stage.Options.Paths[store.Sampled], string(store.Sampled), 2)
		if err != nil {
			return err
		}
		set.layouts[layout], set.samples = float64(table.Size()), 0
		for window := range table.Len() {
			set.samples += float64(succinct.Map(table.Window(window)).Len())
		}
		if err := table.Close(); err != nil {
			return err
		}
	}
	return nil
}

func (l *lab) env() job.Env {
	return job.Env{FS: vfs.OS{}, Dir: l.dir, Memory: l.memory, Threads: machine.Threads()}
}

func (l *lab) log() string { return filepath.Join(l.dir, "log") }

func (l *lab) newPath() string {
	l.made++
	return filepath.Join(l.dir, fmt.Sprint(l.made))
}

func (l *lab) stage(rate uint64, kinds ...store.Kind) stages.LCP {
	stage := stages.LCP{CSA: l.base[store.CSA], Options: lcpbuild.Options{Paths: files{}, Rate: rate}}
	for _, kind := range kinds {
		stage.Options.Paths[kind] = l.newPath()
	}
	return stage
}

// lcp builds some kinds in one scan. The log of another rate is of no use to it.
func (l *lab) lcp(rate uint64, kinds ...store.Kind) (files, error) {
	stage := l.stage(rate, kinds...)
	stats, err := stage.Build(l.ctx, l.env(), l.log(), nil)
	l.manifest.LCP = &stats
	return stage.Options.Paths, err
}

// with opens an index of the base files and the chosen ones.
func (l *lab) with(chosen files, via store.Kind, use func(*index.Index) error) error {
	dir, m, paths := l.newPath(), l.manifest, maps.Clone(l.base)
	maps.Copy(paths, chosen)
	err := os.Mkdir(dir, 0o777)
	m.Files = map[store.Kind]uint64{}
	for kind, path := range paths {
		id, unread := frame.ReadID(path)
		m.Files[kind], err = id, errors.Join(err, unread, os.Link(path, filepath.Join(dir, store.FileName(kind, id))))
	}
	if err := errors.Join(err, m.Write(vfs.OS{}, filepath.Join(dir, store.ManifestName))); err != nil {
		return err
	}
	x, err := index.Open(dir, index.Options{Via: string(via)})
	if err != nil {
		return err
	}
	return errors.Join(use(x), x.Close())
}
