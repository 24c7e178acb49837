package ladder

import (
	"context"
	"slices"

	"github.com/slcp/slcp/internal/codec/residue"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	// taskClaims keeps the lanes full for most of a task, and its claims in the second-level cache.
	taskClaims = 4 << 10
	claimBytes = 48
	// mappedSlack is what comes in around the sections that are read, as pages take up to 2 MiB at a time.
	mappedSlack = 4 << 20
)

// A claim says that consecutive keys of a level go some way together.
type claim struct {
	at, keys uint64 // the first key, and their number
	height   uint64 // that is left to go
	target   uint64
	value    residue.Value // of what they have spelled so far
	number   uint64        // in its task
}

// An auditor finds the residue of the text from the bottom of a ladder up. It takes no rung on trust:
// each is a claim that it follows through the level below, and so in the end through Ψ.
type auditor struct {
	*Ladder
	csa    CSA
	env    job.Env
	values [maxLevels + 1][]residue.Value // of what each rung spells, for up to two levels at a time
	posts  []post
	claims [][]claim // by worker

	// A false claim is the fault of the ladder until all its rungs have passed, and then of the CSA.
	suspect *frame.File
	reason  string
}

// SpellsMemory is the least that Spells needs, with the pages of the CSA and the ladder.
func (l *Ladder) SpellsMemory(csa CSA) int64 {
	var most, mostRungs int64
	below := csa.File.Size() + l.entry.params.bytes() + l.maps[0].params.bytes()
	for level := 1; level <= l.highest(); level++ {
		p := l.maps[level].params
		here := p.bytes() + 8*int64(p.rungs)
		most, mostRungs, below = max(most, below+here), max(mostRungs, int64(p.rungs)), here
	}
	posts := int64(csa.Text.Len() + 1)
	return most + min(mappedSlack, l.file.Size()/4) + postBytes*posts + claimBytes*min(max(mostRungs, posts), taskClaims)
}

// Spells reports whether the walk by Ψ spells a text with that residue, in time that follows R. It fails if the walk
// misses an anchor or a marker, or if a rung does not follow from Ψ, which must rise within the rows of each symbol.
// It reports n symbols of progress, and evicts both files.
func (l *Ladder) Spells(ctx context.Context, env job.Env, csa CSA, want residue.Residue) (ok bool, err error) {
	defer l.file.Recover(&err, frame.Enter())
	books := job.NewLedger(env)
	if err := books.Reserve("the proof", l.SpellsMemory(csa), 0); err != nil {
		return false, err
	}
	env.Threads = int(min(int64(env.Threads), 1+books.Left()/(taskClaims*claimBytes)))
	a := &auditor{Ladder: l, csa: csa, env: env, claims: make([][]claim, env.Threads), suspect: l.file, reason: disagrees}
	defer a.free()
	if err := l.file.Verify(ctx, env.Threads, true); err != nil {
		return false, err
	}
	l.file.Evict()
	frame.AdviseHuge(l.file)
	if err := csa.File.Load(ctx, env.Threads); err != nil {
		return false, err
	}
	if err := a.listPosts(); err != nil {
		return false, err
	}
	for level := 1; level <= l.highest(); level++ {
		if err := a.raisePosts(ctx, level-1); err != nil {
			return false, err
		}
		if err := a.auditLevel(ctx, level); err != nil {
			return false, err
		}
		a.drop(level - 1)
	}
	found, err := a.joinPosts(ctx)
	// The posts start at the last marker, and end before it.
	return err == nil && found.Then(residue.Marker()) == residue.Marker().Then(want), err
}

// drop releases a level that is no longer read.
func (a *auditor) drop(level int) {
	mem.Free(a.values[level])
	a.values[level] = nil
	a.csa.File.Evict()
	a.file.Evict()
}

func (a *auditor) free() {
	for level := range a.values {
		a.drop(level)
	}
	mem.Free(a.posts)
}

// inTasks does so many claims in tasks, as the step of the audit for a level or for the top.
func (a *auditor) inTasks(ctx context.Context, level, claims int, task func(room []claim, lo, hi int) error) error {
	tasks, steps := (claims+taskClaims-1)/taskClaims, uint64(a.Shape.top())
	progress := job.Meter(a.env.Advance).Spread(a.n*uint64(level)/steps-a.n*uint64(level-1)/steps, uint64(tasks))
	return par.For(ctx, a.env.Threads, tasks, func(worker, i int) error {
		lo, hi := i*taskClaims, min((i+1)*taskClaims, claims)
		if cap(a.claims[worker]) < hi-lo {
			a.claims[worker] = make([]claim, hi-lo)
		}
		defer progress(1)
		return task(a.claims[worker][:hi-lo], lo, hi)
	})
}

// auditLevel follows every rung of a level through the one below, and notes what it spells.
func (a *auditor) auditLevel(ctx context.Context, level int) (err error) {
	m := a.maps[level]
	if a.values[level], err = mem.Alloc[residue.Value](int(m.params.rungs)); err != nil {
		return err
	}
	firstKeys := a.firstKeys(m, taskClaims)
	return a.inTasks(ctx, level, int(m.params.rungs), func(claims []claim, lo, hi int) error {
		key := firstKeys[lo/taskClaims]
		for i := range claims {
			rung := uint64(lo + i)
			claims[i] = claim{at: key, keys: m.rest(rung, key), height: m.height(rung), target: m.target(rung, key), number: uint64(i)}
			key += claims[i].keys
		}
		if level == 1 {
			a.exitClaims(claims)
		}
		return a.settle(ctx, level-1, claims, a.values[level][lo:hi])
	})
}

// firstKeys returns the first key of every so many rungs of a map.
func (l *Ladder) firstKeys(m *rungMap, every uint64) (keys []uint64) {
	var key uint64
	for first := uint64(0); first < m.params.rungs; first += every {
		keys = append(keys, key)
		for rung := first; rung < min(first+every, m.params.rungs); rung++ {
			key += m.rest(rung, key)
		}
	}
	l.file.Require(key == m.params.size, disagrees)
	return keys
}

// exitClaims turns claims about addresses into claims about rows.
func (a *auditor) exitClaims(claims []claim) {
	var keys, rungs [lanes]uint64
	exit := a.maps[0]
	rowOf := func(rung, key, length uint64) uint64 {
		a.file.Require(key < exit.params.size && length <= exit.rest(rung, key), disagrees)
		return exit.target(rung, key)
	}
	for batch := range slices.Chunk(claims, lanes/2) {
		for i, c := range batch {
			keys[2*i], keys[2*i+1] = c.at, c.target
		}
		exit.find(keys[:2*len(batch)], rungs[:])
		for i := range batch {
			c := &batch[i]
			c.at, c.target = rowOf(rungs[2*i], c.at, c.keys), rowOf(rungs[2*i+1], c.target, c.keys)
		}
	}
}

// settle follows claims through a level to their ends, and sets the value of each by its number.
func (a *auditor) settle(ctx context.Context, level int, claims []claim, values []residue.Value) error {
	for round := 1; len(claims) > 0; round++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		if round%glideRounds == 0 {
			a.glide(level, claims)
		}
		kept, missed := uint64(0), uint64(0)
		for batch := range slices.Chunk(claims, lanes) {
			if level == 0 {
				a.stepRows(batch)
			} else {
				a.stepRungs(level, batch)
			}
			for i := range batch {
				c := &batch[i]
				open := count(c.height > 0)
				values[c.number], missed = c.value, missed|(open-1)&(c.at^c.target)
				claims[kept] = *c
				kept += open
			}
		}
		a.suspect.Require(missed == 0, a.reason)
		claims = claims[:kept]
	}
	return nil
}

// glide takes claims through gaps, but leaves each a step to go.
func (a *auditor) glide(level int, claims []claim) {
	for i := range claims {
		c := &claims[i]
		a.suspect.Require(c.at < a.sizes[level], a.reason)
		g := a.glideOf(level, psi.Range{Lo: c.at, Hi: c.at + c.keys}, c.height-1)
		if g.times == 0 {
			continue
		}
		step := residue.Residue{Value: residue.Value(g.rung) - 1, Symbols: g.height}
		if level > 0 {
			step.Value = a.values[level][g.rung]
		}
		c.value = c.value.Shifted(g.totalHeight()).Plus(step.Repeated(g.times).Value)
		c.at, c.height = c.at+g.totalShift(), c.height-g.totalHeight()
	}
}

// stepRows moves claims by Ψ. The rows of each must lie in one run, which their last mostly tells.
func (a *auditor) stepRows(claims []claim) {
	var rows [lanes]uint64
	var symbols, before [lanes]uint16
	for i := range claims {
		c := &claims[i]
		rows[i] = c.at + c.keys - 1
		a.file.Require(c.at <= rows[i] && rows[i] < a.n, disagrees)
	}
	a.bwt.Psi(rows[:len(claims)], rows[:], symbols[:], before[:])
	for i := range claims {
		c := &claims[i]
		next, digit := rows[i]+1-c.keys, residue.Value(symbols[i])-1
		if uint64(before[i])+1 < c.keys {
			a.requireStep(c.at, next, symbols[i])
		}
		if symbols[i] == 0 {
			digit = residue.MarkerDigit
		}
		c.at, c.height, c.value = next, c.height-1, c.value.Shifted(1).Plus(digit)
	}
}

// requireStep checks the first row of a claim. Since Ψ rises, the rows between it and the last have no other place to go.
func (a *auditor) requireStep(row, next uint64, letter uint16) {
	rows := [1]uint64{row}
	var symbols, unused [1]uint16
	a.bwt.Psi(rows[:], rows[:], symbols[:], unused[:])
	a.file.Require(rows[0] == next && symbols[0] == letter && letter != 0, disagrees)
}

// stepRungs moves claims by the rungs of a level. The keys of each must lie in one.
func (a *auditor) stepRungs(level int, claims []claim) {
	var keys, rungs [lanes]uint64
	m, values := a.maps[level], a.values[level]
	for i := range claims {
		keys[i] = claims[i].at
	}
	m.find(keys[:len(claims)], rungs[:])
	mem.Prefetch(mem.Cast[uint64](values), rungs[:len(claims)])
	for i := range claims {
		c, rung := &claims[i], rungs[i]
		height := m.height(rung)
		a.suspect.Require(c.at < m.params.size && c.keys <= m.rest(rung, c.at) && height <= c.height, a.reason)
		c.at, c.height, c.value = m.target(rung, c.at), c.height-height, c.value.Shifted(height).Plus(values[rung])
	}
}
