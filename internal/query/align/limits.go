package align

import "unsafe"

// Limits bound what one query takes. One that reaches any of them has an incomplete result.
type Limits struct {
	// Work is in ranks, or what takes about as long. Each letter of the query adds WorkPerLetter.
	Work, WorkPerLetter int64
	Bytes               int // of its search
	Places              int // that are looked up
}

// DefaultLimits let a query of any length differ in each of some thousands of genomes.
var DefaultLimits = Limits{Work: 1 << 28, WorkPerLetter: 1 << 12, Bytes: 128 << 20, Places: 1 << 22}

// Longest is the most letters in a query.
const Longest = 2_000_000

const (
	// columnWork is that of a column. A unit of work also copies bytesPerWork bytes, or fills cellsPerWork cells of a grid.
	columnWork, bytesPerWork, cellsPerWork = 2, 64, 4
	// markerWork is that of a rank outside a batch.
	markerWork = 8

	// growth allows for the spare capacity of a list, and for its copy while it grows.
	growth = 3

	anchorBytes = int(unsafe.Sizeof(anchor{}))
	// An unused branch keeps up to usualTrailBytes for its letters and anchors, and a searcher keeps mostUnused.
	usualTrailBytes, mostUnused = 1 << 10, 4 * lanes
	branchBytes                 = int(unsafe.Sizeof(branch{})) + usualTrailBytes
	// letterBytes is for each letter of a query: its two orders, a string that is traced, and the script of that.
	letterBytes = 16
	// placeBytes is for a hit, and for a copy in this package's form and the caller's.
	placeBytes = 128
	// A tracer keeps bridges of up to mostRemembered bytes in all, of which bridgeBytes are for each entry.
	mostRemembered, bridgeBytes = 512 << 10, 128
	// searcherBytes is what a searcher holds that no meter counts.
	searcherBytes = 1<<20 + mostRemembered
)

func (b *branch) trailBytes() int { return growth * (len(b.letters) + anchorBytes*len(b.anchors)) }

// mostBytes returns what a query can hold within the limits. A step may overshoot them by a little.
func (l Limits) mostBytes() int { return l.Bytes + l.Bytes/8 + l.Places*placeBytes }

// meter counts what a query takes. It counts lengths and not capacities, so that earlier queries play no part.
type meter struct {
	work, mostWork int64
	held, peak     int
	mostHeld       int // by the limits
	room           int // by the budget
}

func (m *meter) hold(bytes int) {
	m.held += bytes
	m.peak = max(m.peak, m.held)
}

// exhausted reports whether the query has reached a limit.
func (m *meter) exhausted() bool { return m.work > m.mostWork || m.peak > m.mostHeld }

// cramped reports whether it must be run again with more room.
func (m *meter) cramped() bool { return m.peak > m.room }

func (m *meter) stopped() bool { return m.exhausted() || m.cramped() }

// fits reports whether the memory that has been counted may be taken.
func (m *meter) fits() bool { return m.peak <= min(m.mostHeld, m.room) }
