package main

import (
	"context"

	"github.com/slcp/slcp/pipeline"
)

// planBuild shows what a build would say of its inputs.
func (a *app) planBuild(ctx context.Context, index string, inputs []string, o pipeline.Options) (pipeline.Plan, error) {
	display := a.newDisplay()
	defer display.close()
	o.Progress, o.Notice = display.progress, display.notice
	return pipeline.PlanBuild(ctx, index, inputs, o)
}

func (a *app) printPlan(ctx context.Context, index string, inputs []string, o pipeline.Options) error {
	p, err := a.planBuild(ctx, index, inputs, o)
	if err != nil {
		return err
	}
	var r report
	r.addf("memory", "%s at most, on %s", bytesOf(p.Memory), counted(int64(p.Threads), "thread"))
	r.addf("longest sequence", "about %s symbols can be sorted in that", si(p.LongestSequence))
	r.addf("largest CSA", "%s can be scanned in that", bytesOf(p.LargestCSA))
	r.addf("work folder", "%s, with %s free", p.Work, bytesOf(p.FreeDisk))
	if p.Resumes {
		r.addf("checkpoints", "an interrupted run has left some; the build resumes if its input is the same")
	}
	if p.InputBytes == 0 {
		r.addf("chunks, disk", "no guess: the size of a pipe is not known")
		return r.print(a.stdout)
	}
	r.addf("input", "%s in %s", bytesOf(p.InputBytes), counted(int64(len(inputs)), "file"))
	r.addf("symbols", "%s (a guess from the start of the input)", si(p.Symbols))
	r.addf("chunks", "%d of %s symbols (a guess; repetitive input takes fewer)", p.Chunks, si(p.ChunkSymbols))
	const most = "(a guess, for input in which nothing repeats; a pangenome takes far less)"
	r.addf("CSA", "%s %s", bytesOf(p.CSABytes), most)
	r.addf("index", "%s (the same guess)", bytesOf(p.IndexBytes))
	r.addf("peak disk", "%s (the same guess)", bytesOf(p.DiskBytes))
	if p.CSABytes > p.LargestCSA {
		r.addf("warning", "the CSA may not fit the memory; if so the build stops, names a budget and resumes with it")
	}
	if p.DiskBytes > p.FreeDisk {
		r.addf("warning", "the disk may fill up; if so the build stops and resumes once there is room")
	}
	return r.print(a.stdout)
}
