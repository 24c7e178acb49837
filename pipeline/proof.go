package pipeline

import (
	"context"
	"errors"

	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/query/proof"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/internal/sys/job"
)

// beginProof takes up an earlier proof of the draft. Without one it checks the CSA's form,
// so that no later stage meets a CSA that it cannot read.
func (r *run) beginProof(ctx context.Context, d *draft) error {
	if d.base != nil && d.base.csa.ID == d.csa.ID && d.base.manifest.Digest == d.text.Digest && d.text.Digest.HasResidue() {
		d.proved = true
		return nil
	}
	if p := r.journal.Proof; p != nil && p.CSA == d.csa.ID && d.text.Digest.Admits(p.Digest) {
		d.text.Digest, d.proved = p.Digest, true
		return nil
	}
	err := r.withProof(d, nil, func(env job.Env, csa *csafile.CSA) error { return proof.CheckForm(ctx, env.Threads, csa) })
	if short, ok := errors.AsType[*job.MemoryError](err); ok && d.shape.Ladder { // which must fit next
		n := d.csa.Symbols
		short.Need = max(short.Need, ladder.LikelyMemory(n, d.csa.Size, ladder.ShapeFor(n, d.csa.Runs, r.budget.Geometry)))
	}
	if err != nil || d.text.Digest.HasResidue() {
		return err
	}
	return r.findResidue(ctx, d)
}

// findResidue reads the text back, if some of it comes from a release that took no residue. Its digest vouches for it.
func (r *run) findResidue(ctx context.Context, d *draft) error {
	progress := r.report.meter("digest", int64(d.csa.Symbols))
	progress.advance(0)
	found, err := stages.Digest(ctx, r.env(r.budget.Working(), progress.advance), d.paths[store.CSA])
	if err != nil {
		return err
	}
	if !d.text.Digest.Admits(found) {
		return proof.Misspelled(d.paths[store.CSA])
	}
	progress.finish()
	d.text.Digest = found
	return nil
}

// proveByLadder proves the draft, if it has a ladder and the budget has room.
func (r *run) proveByLadder(ctx context.Context, d *draft) error {
	if d.proved || !d.shape.Ladder {
		return nil
	}
	progress := r.report.meter("proof", int64(d.csa.Symbols))
	return r.withProof(d, progress.advance, func(env job.Env, csa *csafile.CSA) error {
		l, err := ladder.Open(d.paths[store.Ladder], ladder.CSA{File: csa.File, BWT: csa.BWT})
		if err != nil {
			return err
		}
		defer func() { _ = l.Close() }() // only read
		books := job.NewLedger(env)
		books.Release(csa.File.Size()) // this proof pays for it
		if more := proof.LadderMemory(csa, l) - books.Left(); more > 0 {
			warnOfNoRoom(r.report, r.budget, "to use the ladder, so the proof walks every symbol")(more)
			return nil
		}
		progress.advance(0)
		if err := proof.ByLadder(ctx, books.Spare(), csa, l, d.text.Digest.Residue); err != nil {
			return err
		}
		progress.finish()
		return r.commitProof(d)
	})
}

// proveByWalk proves the draft, unless that is done. It shares the log of the SA samples,
// where a scan has left what it spelled, and leaves the sample stage nothing to walk.
func (r *run) proveByWalk(ctx context.Context, d *draft) error {
	if d.proved {
		return nil
	}
	progress := r.report.meter("proof", int64(d.csa.Symbols))
	progress.advance(0)
	err := r.withProof(d, progress.advance, func(env job.Env, csa *csafile.CSA) error {
		log, err := csafile.OpenSampleLog(ctx, env, csa, d.shape.SARate, r.space.Log(samplesLog))
		if err != nil {
			return err
		}
		return errors.Join(proof.ByWalk(ctx, env, csa, log, d.text.Digest.Residue), log.Close())
	})
	if err != nil {
		return err
	}
	progress.finish()
	return r.commitProof(d)
}

func (r *run) commitProof(d *draft) error {
	d.proved = true
	return r.journal.CommitProof(journal.Proof{CSA: d.csa.ID, Digest: d.text.Digest})
}

// withProof opens the draft's CSA for a part of its proof, and gives the allowance that is left beside it.
func (r *run) withProof(d *draft, progress func(int64), part func(job.Env, *csafile.CSA) error) error {
	csa, err := csafile.Open(d.paths[store.CSA])
	if err != nil {
		return err
	}
	books := job.NewLedger(r.env(r.budget.Working(), progress))
	if err = stages.ReserveScan(books, csa.File.Size(), csa.Geometry, csa.Symbols); err == nil {
		err = part(books.Spare(), csa)
	}
	return errors.Join(err, csa.Close())
}
