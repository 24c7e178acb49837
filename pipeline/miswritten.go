package pipeline

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/disk/frame"
)

// miswritten returns what to tell the user, if an error shows that a stage has written something wrong on the way to the proof.
// Such a checkpoint passes its checksums, so a later run would take it up. Otherwise it returns nil.
func (r *run) miswritten(err error) error {
	var cause string
	_, crashed := errors.AsType[*frame.InternalError](err)
	wrong, inconsistent := errors.AsType[*frame.Error](err)
	switch {
	case r.journal == nil || r.journal.Proof != nil: // a proved CSA is worth keeping
		return nil
	case inconsistent && filepath.Dir(wrong.Path) == r.space.Work && frame.Miswritten(wrong):
		cause = fmt.Sprintf("%s: %s", filepath.Base(wrong.Path), wrong.Reason)
	case errors.Is(err, psi.ErrInvalid) && r.task.Command != "import":
		cause = err.Error()
	case crashed:
		return fmt.Errorf("the checkpoints may be wrong and are discarded, so the same command starts over: %w", err)
	default:
		return nil
	}
	remedy := "Run the command again"
	if r.rankShards != nil {
		remedy = "Make the shards again, and gather them"
	}
	if r.joinsOlder {
		remedy = "An index from an earlier release was never proved, so check each that went in with `slcp verify --deep`. " + remedy
	}
	return fmt.Errorf("the new index failed its proof (%s). The fault is in slcp or in this machine's memory, and not in the input. "+
		"Nothing was published, and the checkpoints are discarded. %s; if it fails again, try another machine and please report it", cause, remedy)
}

// blameMerge lays it on the merge of two parts if that finds a finished index to be wrong though its checksums hold.
// The other part, or a checkpoint of the ranking, may as well have led it astray.
func (r *run) blameMerge(err error, a, b journal.Part) error {
	wrong, ok := errors.AsType[*frame.Error](err)
	if !ok || !frame.Miswritten(wrong) || wrong.Path != a.Path && wrong.Path != b.Path {
		return err
	}
	return &frame.Error{Path: r.journal.Checkpoint(a.Lo, b.Hi), Reason: fmt.Sprintf("its merge stopped at %s: %s", wrong.Path, wrong.Reason)}
}
