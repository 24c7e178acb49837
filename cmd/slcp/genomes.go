package main

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/analysis/genome"
)

// genomeRule is the flag that says how records group into genomes.
type genomeRule string

func (r *genomeRule) addFlag(command *cobra.Command) {
	command.Flags().StringVar((*string)(r), "genomes", genome.Auto,
		"group records into genomes by `RULE`: pansn, mixed, record, or a table of record and genome, or of genome and group (default: pansn if all names have that form, else record)")
}

// onlyWith refuses a rule that nothing would use.
func (r *genomeRule) onlyWith(flag string) cobra.PositionalArgs {
	return func(command *cobra.Command, _ []string) error {
		if *r != genome.Auto && !command.Flags().Changed(flag) {
			return errors.New("--genomes has no effect without --" + flag)
		}
		return nil
	}
}

// genomes groups the records beside some bytes. If it sets the shortage, the result knows only its size.
func (q *query) genomes(ctx context.Context, rule genomeRule, held int64) (*index.Genomes, error) {
	genomes, err := q.index.Genomes(ctx, index.GenomeOptions{Rule: string(rule), Reserve: held + q.labelBytes + q.longNameBytes()})
	if genomes == nil {
		return nil, err
	}
	q.shortage = cmp.Or(err, q.shortage)
	return genomes, nil
}

// genomeNames spells genomes for a column. It belongs to one goroutine.
type genomeNames struct {
	query   *query
	genomes genome.Groups
	name    []byte
}

// column appends a tab and a genome's name.
func (n *genomeNames) column(dst []byte, genome uint64) (_ []byte, err error) {
	n.name, err = n.genomes.AppendName(n.name[:0], genome)
	return n.query.field(append(dst, '\t'), n.name), err
}
