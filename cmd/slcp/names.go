package main

import (
	"context"
	"runtime/debug"

	"github.com/slcp/slcp/internal/analysis/region"
)

func (q *query) names() region.Names {
	return region.Names{Len: q.info.Records, Append: q.index.AppendName}
}

// labelRecords sets how the command prints the names of records.
func (q *query) labelRecords(ctx context.Context, unique bool) error {
	names := q.names()
	q.labels, q.labelBytes = region.NewLabels(names, q.terminal), int64(names.Len/8)
	if !unique {
		return nil
	}
	q.labelBytes += region.UniqueBytes * int64(names.Len)
	if q.shortage = q.hold(q.nameBytes() + q.longNameBytes() + q.surveyBytes()); q.shortage != nil {
		q.labelBytes += q.surveyBytes()
		return nil
	}
	defer debug.FreeOSMemory() // the query needs the room that the survey took
	return q.labels.MakeUnique(ctx, q.surveyBytes())
}

// surveyBytes is the memory for comparing names, which is done before or after the query proper.
func (q *query) surveyBytes() int64 { return q.options.Memory / 8 }

// warnOfNames warns of the printed names that may not lead back to their records.
func (q *query) warnOfNames(ctx context.Context) error {
	if q.labels == nil {
		return nil
	}
	q.index.Evict()
	debug.FreeOSMemory() // the survey takes the room that the query had
	warnings, err := q.labels.Warnings(ctx, q.surveyBytes())
	for _, warning := range warnings {
		q.warn(warning)
	}
	return err
}
