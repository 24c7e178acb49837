package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/slcp/slcp/bench/internal/proc"
	"github.com/slcp/slcp/bench/internal/table"
	"github.com/slcp/slcp/internal/report/chart"
)

func mib(bytes int64) float64 { return float64(bytes) / (1 << 20) }

func fixed(x float64, decimals int) string { return strconv.FormatFloat(x, 'f', decimals, 64) }

func seconds(d time.Duration) string { return fixed(d.Seconds(), 2) }

func ratio[T ~int64](a, b T) float64 { return float64(a) / float64(b) }

// save writes the report on everything measured so far.
func (s *suite) save() error {
	write := func(name, content string) error {
		return os.WriteFile(filepath.Join(s.out, name), []byte(content), 0o666)
	}
	return errors.Join(
		write("report.md", s.markdown()),
		write("commands.tsv", s.commandTable().TSV()),
		write("ratios.tsv", s.peerTable().TSV()),
		s.plot(filepath.Join(s.out, "plot.png")),
	)
}

func (s *suite) markdown() string {
	report := fmt.Sprintf("# Benchmark\n\n%s. Threads: %d. Memory budget of slcp: %s. Figures are medians.\n\n",
		machine(), s.threads, s.memory)
	if len(s.missing) > 0 {
		report += "Not found: " + strings.Join(s.missing, ", ") + ".\n\n"
	}
	for _, tab := range []*table.Table{s.peerTable(), s.threadTable(), s.cliffTable(), s.ladderTable(), s.commandTable(), s.inputTable()} {
		report += tab.Markdown()
	}
	return report
}

func machine() string {
	name := fmt.Sprintf("%s/%s, %d CPUs", runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	for line := range strings.Lines(string(info)) {
		if key, model, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(model) + ", " + name
		}
	}
	return name
}

func (s *suite) peerTable() *table.Table {
	tab := &table.Table{
		Title:  "Beside peers",
		Header: []string{"input", "work", "beside", "slcp s", "peer s", "times as fast", "slcp MiB", "peer MiB"},
	}
	for _, c := range comparisons {
		for _, t := range s.trials {
			ours, ran := t.median(c.ours)
			if name, theirs, ok := c.theirs(t); ran && ok {
				tab.Add(t.name, c.ours.name, name, seconds(ours.Wall), seconds(theirs.Wall),
					fixed(ratio(theirs.Wall, ours.Wall), 2), fixed(mib(ours.Peak), 0), fixed(mib(theirs.Peak), 0))
			}
		}
	}
	return tab
}

func (s *suite) threadTable() *table.Table {
	tab := &table.Table{
		Title:  "Threads",
		Header: []string{"input", "work", "1 thread s", fmt.Sprintf("%d threads s", s.threads), "speed-up", "serial share %"},
	}
	for _, serial := range []*step{lcpSerial, buildSerial} {
		for _, t := range s.trials {
			one, ran := t.median(serial)
			if many, ok := t.median(serial.needs); ran && ok {
				speedup := ratio(one.Wall, many.Wall)
				tab.Add(t.name, serial.needs.name, seconds(one.Wall), seconds(many.Wall),
					fixed(speedup, 2), fixed(100*serialShare(speedup, s.threads), 0))
			}
		}
	}
	return tab
}

func (s *suite) cliffTable() *table.Table {
	tab := &table.Table{Title: "Hard inputs", Header: []string{"input", "build ns a symbol", "relative to the first"}}
	if !s.wants("cliff") {
		return tab
	}
	baseline := s.trial(s.baseline)
	unit, ok := baseline.perSymbol()
	if !ok {
		return tab
	}
	tab.Add(baseline.name, fixed(unit, 1), fixed(1, 2))
	for _, kind := range hardInputs {
		if cost, ok := s.trial(string(kind)).perSymbol(); ok {
			tab.Add(string(kind), fixed(cost, 1), fixed(cost/unit, 2))
		}
	}
	return tab
}

func (s *suite) ladderTable() *table.Table {
	tab := &table.Table{Title: "With and without a ladder", Header: []string{"input", "command", "with s", "without s", "ratio"}}
	for _, t := range s.trials {
		for _, q := range queries {
			with, ran := t.median(q.with)
			if without, ok := t.median(q.without); ran && ok {
				var over, under string
				if t.results[q.without].stopped {
					over, under = "over ", "under "
				}
				tab.Add(t.name, q.with.name, seconds(with.Wall), over+seconds(without.Wall), under+fixed(ratio(with.Wall, without.Wall), 2))
			}
		}
	}
	return tab
}

func (s *suite) commandTable() *table.Table {
	tab := &table.Table{
		Title:  "Commands",
		Header: []string{"input", "command", "runs", "wall s", "least s", "most s", "CPU s", "peak MiB", "agrees on"},
	}
	byWall := func(a, b proc.Usage) int { return cmp.Compare(a.Wall, b.Wall) }
	for _, t := range s.trials {
		for _, st := range steps {
			r := t.results[st]
			if u, ok := t.median(st); ok && !r.stopped {
				tab.Add(t.name, st.name, strconv.Itoa(len(r.runs)), seconds(u.Wall),
					seconds(slices.MinFunc(r.runs, byWall).Wall), seconds(slices.MaxFunc(r.runs, byWall).Wall),
					seconds(u.CPU), fixed(mib(u.Peak), 0), cmp.Or(r.checked, "-"))
			} else if r != nil && r.err != nil {
				reason, _, _ := strings.Cut(r.err.Error(), "\n")
				tab.Add(t.name, st.name, "0", "-", "-", "-", "-", "-", "FAILED: "+reason)
			}
		}
	}
	return tab
}

func (s *suite) inputTable() *table.Table {
	tab := &table.Table{Title: "Inputs", Header: []string{"input", "sequences", "n", "R", "CSA MiB"}}
	for _, t := range s.trials {
		if st := t.stats; st.Symbols > 0 {
			tab.Add(t.name, fmt.Sprint(st.Sequences), fmt.Sprint(st.Symbols), fmt.Sprint(st.Runs), fixed(mib(st.Bytes.CSA), 1))
		}
	}
	return tab
}

// plot draws time and memory, one row of panels for each input that more than one command ran on.
func (s *suite) plot(path string) error {
	var panels [][]*plot.Plot
	mostBars := 0
	for _, t := range s.trials {
		var times, peaks []chart.Bar
		for _, st := range steps {
			u, ok := t.median(st)
			if !ok || st == lcpSerial || st == buildSerial || slices.Contains(querySteps(), st) {
				continue
			}
			color := chart.Theirs
			if st.tool == slcp {
				color = chart.Ours
			}
			times = append(times, chart.Bar{Name: st.name, Value: u.Wall.Seconds(), Text: fixed(u.Wall.Seconds(), 1), Color: color})
			peaks = append(peaks, chart.Bar{Name: st.name, Value: mib(u.Peak), Text: fixed(mib(u.Peak), 0), Color: color})
		}
		if len(times) < 2 {
			continue
		}
		left, err1 := chart.Bars(t.name+": time", "wall seconds", times)
		right, err2 := chart.Bars(t.name+": memory", "peak MiB", peaks)
		if err := errors.Join(err1, err2); err != nil {
			return err
		}
		panels = append(panels, []*plot.Plot{left, right})
		mostBars = max(mostBars, len(times))
	}
	if len(panels) == 0 {
		return os.RemoveAll(path) // that of an earlier run would not match the tables
	}
	return chart.Save(path, panels, 360, vg.Length(80+15*mostBars))
}
