package genome

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/slcp/slcp/internal/input/table"
)

// Find returns the genome that has a name. If none has, the error suggests the nearest.
func Find(ctx context.Context, g Groups, name string) (uint64, error) {
	key := table.Fold(name)
	found := map[string][]uint64{key: nil}
	if err := findNames(ctx, g, found); err != nil {
		return 0, err
	}
	switch genomes := found[key]; len(genomes) {
	case 0:
		near, _, err := Nearest(ctx, g, name)
		if err != nil {
			return 0, err
		}
		return 0, fmt.Errorf("no genome is named %.80q; the nearest is %.80q, and slcp records lists them all", name, near)
	case 1:
		return genomes[0], nil
	}
	return 0, fmt.Errorf("several genomes are named %.80q; name them apart with a table for --genomes", name)
}

// findNames gives each folded name among the keys the first two genomes that have it.
func findNames(ctx context.Context, g Groups, found map[string][]uint64) (err error) {
	var name []byte
	for genome := range g.Len() {
		if name, err = g.AppendName(name[:0], genome); err != nil {
			return err
		}
		key := table.Fold(string(name))
		if genomes, wanted := found[key]; wanted && len(genomes) < 2 {
			found[key] = append(genomes, genome)
		}
	}
	return ctx.Err()
}

// Nearest returns the name of the genome that is the fewest edits away, whatever the case, and its rank by that.
// Names are often typed without their ends, such as #1, so one that goes on from the typed name comes first.
func Nearest(ctx context.Context, g Groups, typed string) (best string, least int, err error) {
	typed, least = foldedStart([]byte(typed)), math.MaxInt
	var name []byte
	for genome := range g.Len() {
		if name, err = g.AppendName(name[:0], genome); err != nil {
			return "", 0, err
		}
		if err := ctx.Err(); err != nil {
			return "", 0, err
		}
		start := foldedStart(name)
		distance := levenshtein.ComputeDistance(typed, start)
		if !strings.HasPrefix(start, typed) {
			distance += comparedBytes
		}
		if distance < least {
			best, least = string(name), distance
		}
	}
	return best, least, nil
}

// comparedBytes bounds the work on a long name, which is quadratic.
const comparedBytes = 200

func foldedStart(name []byte) string {
	return strings.ToLower(table.Fold(string(name[:min(len(name), comparedBytes)])))
}
