package succinct

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

var valueShapes = []struct {
	name string
	draw func(*rand.Rand) uint64
}{
	{"constant", func(*rand.Rand) uint64 { return 77 }},
	{"uniform", func(r *rand.Rand) uint64 { return r.Uint64N(1 << 24) }},
	{"huge", func(r *rand.Rand) uint64 { return Mask(maxValueBits) * r.Uint64N(2) }},
	{"skewed", func(r *rand.Rand) uint64 { return r.Uint64() >> (64 - maxValueBits) >> r.UintN(maxValueBits+1) }},
	{"crowded", func(r *rand.Rand) uint64 {
		if r.IntN(10) == 0 {
			return r.Uint64N(2 << r.UintN(12))
		}
		return 10 + r.Uint64N(7)
	}},
}

// randomMap returns shuffled entries, and the value or Missing for every key.
func randomMap(r *rand.Rand, universe int, marked func(key int) bool, draw func(*rand.Rand) uint64) (entries, want []uint64) {
	want = slices.Repeat([]uint64{Missing}, universe)
	for key := range want {
		if marked(key) {
			want[key] = draw(r)
			entries = append(entries, uint64(key)<<maxValueBits|want[key])
		}
	}
	r.Shuffle(len(entries), func(i, j int) { entries[i], entries[j] = entries[j], entries[i] })
	return entries, want
}

func oneIn(r *rand.Rand, n int) func(int) bool { return func(int) bool { return r.IntN(n) == 0 } }

func checkMap(t *testing.T, m Map, want []uint64) {
	t.Helper()
	want = append(slices.Clip(want), Missing) // a key past the window
	keys, got := make([]uint32, len(want)), make([]uint64, len(want))
	for key, w := range want {
		keys[key] = uint32(key)
		if v, ok := m.Get(uint32(key)); ok != (w != Missing) || ok && v != w {
			t.Fatalf("Get(%d) = %d, %t, want %d", key, v, ok, w)
		}
	}
	GetBatch(slices.Repeat([]Map{m}, len(keys)), keys, got)
	if !slices.Equal(got, want) {
		t.Fatal("GetBatch differs")
	}
	got = slices.Repeat([]uint64{Missing}, len(want))
	count, last := 0, -1
	for key, v := range m.All() {
		if int(key) <= last {
			t.Fatalf("All gave key %d after %d", key, last)
		}
		got[key], last = v, int(key)
		count++
	}
	if !slices.Equal(got, want) || count != m.Len() {
		t.Fatalf("All differs: %d keys, Len %d", count, m.Len())
	}
	for range m.All() {
		break // the runtime panics if All goes on
	}
	for _, keys := range [][2]int{{0, len(want)}, {len(want) / 3, len(want) / 2}, {len(want) - 1, len(want)}} {
		got = slices.Repeat([]uint64{Missing}, keys[1]-keys[0])
		for key, v := range m.Between(uint64(keys[0]), uint64(keys[1])) {
			got[int(key)-keys[0]] = v
		}
		if !slices.Equal(got, want[keys[0]:keys[1]]) {
			t.Fatalf("Between differs in %v", keys)
		}
	}
}

func TestMapMatchesSlice(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var e MapEncoder
	for _, universe := range []int{0, 1, 31, 64, 65, 1024, 1025, 9000} {
		for i, marked := range []func(int) bool{
			func(int) bool { return false }, oneIn(r, 1), oneIn(r, 2), oneIn(r, 3), oneIn(r, 32), oneIn(r, 512),
			func(key int) bool { return key > 0 },
			func(key int) bool { return key >= universe-universe/20 },
		} {
			for _, shape := range valueShapes {
				t.Run(fmt.Sprint(universe, "/", i, "/", shape.name), func(t *testing.T) {
					entries, want := randomMap(r, universe, marked, shape.draw)
					var maps [3]Map
					for _, layout := range []Layout{Smallest, Sparse, Dense} {
						m := Map(e.Append([]uint64{9}, entries, maxValueBits, uint32(universe), layout)[1:])
						checkMap(t, slices.Clip(m), want)
						if layout != Smallest && m.Layout() != layout {
							t.Fatalf("layout %d, want %d", m.Layout(), layout)
						}
						maps[layout] = m
					}
					if len(maps[Smallest]) != min(len(maps[Sparse]), len(maps[Dense])) {
						t.Fatal("Smallest is not the smallest")
					}
					slices.Sort(entries)
					dirty := slices.Repeat([]uint64{Missing}, len(maps[Smallest]))
					if !slices.Equal(new(MapEncoder).Append(dirty[:0], entries, maxValueBits, uint32(universe), Smallest), maps[Smallest]) {
						t.Fatal("the words depend on the order of entries or on reused memory")
					}
				})
			}
		}
	}
}

func TestLargestWindowsInOneBatch(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	var e MapEncoder
	var maps []Map
	var wants [][]uint64
	for i, n := range []int{1, 3, 40, 1 << 18} {
		entries, want := randomMap(r, maxUniverse, oneIn(r, n), valueShapes[4-i].draw)
		m := e.Append(nil, entries, maxValueBits, maxUniverse, Smallest)
		if allocs := testing.AllocsPerRun(1, func() { m = e.Append(m[:0], entries, maxValueBits, maxUniverse, Smallest) }); allocs > 0 {
			t.Errorf("a warm encoder allocated %v times", allocs)
		}
		maps, wants = append(maps, m), append(wants, want)
	}
	const lookups = 50001
	asked, keys, want, got := make([]Map, lookups), make([]uint32, lookups), make([]uint64, lookups), make([]uint64, lookups)
	for i := range keys {
		which := r.IntN(len(maps))
		asked[i], keys[i] = maps[which], maxUniverse-1-r.Uint32N(2<<r.UintN(20))
		want[i] = wants[which][keys[i]]
	}
	GetBatch(asked, keys, got)
	if !slices.Equal(got, want) {
		t.Fatal("GetBatch differs")
	}
}

func TestMapEncoderMemoryIsABound(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for _, n := range []int{2, 100, 1 << 18} {
		entries, _ := randomMap(r, maxUniverse, oneIn(r, n), func(r *rand.Rand) uint64 { return r.Uint64N(1 << maxValueBits) })
		for _, layout := range []Layout{Sparse, Dense} {
			var e MapEncoder
			m := e.Append(nil, entries, maxValueBits, maxUniverse, layout)
			if used := int64(8*(cap(m)+cap(e.plain)+cap(e.values)) + 4*cap(e.ranks)); used > MapEncoderMemory(len(entries)) {
				t.Errorf("%d entries took %d bytes, bound %d", len(entries), used, MapEncoderMemory(len(entries)))
			}
		}
	}
}

func TestDamagedMapEnds(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	const universe = 500
	for round := range 1500 {
		entries, _ := randomMap(r, universe, oneIn(r, 1+round%7), valueShapes[round%len(valueShapes)].draw)
		m := Map(new(MapEncoder).Append(nil, entries, maxValueBits, universe, Layout(round%3)))
		m[r.IntN(1+r.IntN(len(m)))] ^= 1 << r.UintN(64)
		func() {
			defer func() {
				if p := recover(); p != nil {
					if _, ok := p.(runtime.Error); !ok {
						t.Errorf("panic %v is no index error", p)
					}
				}
			}()
			for key := range m.All() {
				m.Get(key)
				if key > universe {
					break
				}
			}
			GetBatch([]Map{m}, []uint32{r.Uint32N(universe)}, []uint64{0})
		}()
	}
}

func BenchmarkMap(b *testing.B) {
	for _, c := range []struct{ oneIn, shape int }{{1, 4}, {3, 4}, {32, 1}, {512, 1}} {
		r := rand.New(rand.NewPCG(5, 5))
		entries, _ := randomMap(r, maxUniverse, oneIn(r, c.oneIn), valueShapes[c.shape].draw)
		var e MapEncoder
		m := Map(e.Append(nil, entries, maxValueBits, maxUniverse, Smallest))
		// Enough copies and lookups to leave the nearer caches.
		windows := make([]Map, 128)
		for i := range windows {
			windows[i] = slices.Clone(m)
		}
		maps, keys, values := make([]Map, 1<<19), make([]uint32, 1<<19), make([]uint64, 1<<19)
		for i := range keys {
			maps[i], keys[i] = windows[r.IntN(len(windows))], r.Uint32N(maxUniverse)
		}
		run := func(name string, elements int, f func()) {
			b.Run(fmt.Sprintf("%s/1in%d/%s", valueShapes[c.shape].name, c.oneIn, name), func(b *testing.B) {
				for b.Loop() {
					f()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*elements), "ns/element")
			})
		}
		run("Append", len(entries), func() { m = e.Append(m[:0], entries, maxValueBits, maxUniverse, Smallest) })
		run("All", len(entries), func() {
			for _, v := range m.All() {
				values[0] += v
			}
		})
		run("Get", len(keys), func() {
			for i, key := range keys {
				values[i], _ = maps[i].Get(key)
			}
		})
		run("GetBatch", len(keys), func() { GetBatch(maps, keys, values) })
	}
}
