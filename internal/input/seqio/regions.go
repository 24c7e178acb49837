package seqio

import (
	"bytes"
	"regexp"
	"strconv"

	"github.com/cespare/xxhash/v2"
)

// maxRegions bounds the memory for the regions of a file. Further ones are checked by their number and their letters.
const maxRegions = 1 << 14

var regionLine = regexp.MustCompile(`^##sequence-region\s+(\S+)\s+(\d+)\s+(\d+)\s*$`)

// regions checks the records of a GFF3 file against its ##sequence-region lines.
//
// Some annotators give a record another name than its region, such as lcl|c1 for c1. So regions that
// no record is named for are a fault only if the records that no region is named for are too few or too short.
type regions struct {
	stated map[uint64]region // by the hashes of their names
	// Of the regions that no record has met, and the records that have met none.
	unmet, unstated extent
}

type region struct {
	name         string // for messages
	line, length int64
	isMet        bool
}

type extent struct{ count, letters int64 }

// state takes a line among the features.
func (r *regions) state(line []byte, number int64) {
	if !bytes.HasPrefix(line, []byte("##s")) {
		return
	}
	words := regionLine.FindSubmatch(line)
	if words == nil {
		return
	}
	first, _ := strconv.ParseInt(string(words[2]), 10, 48) // Too large a number becomes the largest.
	last, _ := strconv.ParseInt(string(words[3]), 10, 48)
	key, length := xxhash.Sum64(words[1]), max(last-max(first, 1)+1, 0)
	if _, again := r.stated[key]; again {
		return
	}
	r.unmet = extent{r.unmet.count + 1, r.unmet.letters + length}
	if r.stated == nil {
		r.stated = map[uint64]region{}
	}
	if len(r.stated) < maxRegions {
		r.stated[key] = region{name: excerpt(words[1]), line: number, length: length}
	}
}

// meet takes a whole record, which starts on a line.
func (r *regions) meet(name []byte, letters, line int64) error {
	if r.stated == nil {
		return nil
	}
	key := xxhash.Sum64(name)
	stated, ok := r.stated[key]
	switch {
	case !ok || stated.isMet:
		r.unstated = extent{r.unstated.count + 1, r.unstated.letters + letters}
	case letters < stated.length:
		return fault(line, "record %s has %d letters, but its ##sequence-region line states %d, so it is probably cut off: %s",
			DisplayName(name), letters, stated.length, fetchAgain)
	default:
		stated.isMet = true
		r.stated[key], r.unmet = stated, extent{r.unmet.count - 1, r.unmet.letters - stated.length}
	}
	return nil
}

// checkAllMet follows the last record.
func (r *regions) checkAllMet() error {
	if r.unstated.count >= r.unmet.count && r.unstated.letters >= r.unmet.letters {
		return nil
	}
	var first region
	for _, stated := range r.stated {
		if !stated.isMet && (first.line == 0 || stated.line < first.line) {
			first = stated
		}
	}
	const remedy = "so the file is probably cut off: " + fetchAgain + "; if records were left out on purpose, delete their ##sequence-region lines"
	if first.line > 0 && r.unstated.count == 0 {
		return fault(first.line, "this line states the region %s, but no record has that name, %s", first.name, remedy)
	}
	return fault(max(first.line, 1), "the ##sequence-region lines state %d more regions with %d letters, and there are only %d more records with %d, %s",
		r.unmet.count, r.unmet.letters, r.unstated.count, r.unstated.letters, remedy)
}
