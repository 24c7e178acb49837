package main

import "io"

// A speller turns a batch of results into text, as much at a time as its room holds.
// So threads spell most text side by side, and long names still keep to the budget.
type speller interface {
	// spell replaces the text by what comes next.
	spell() error
	// spelled returns the text, and whether more is to come.
	spelled() (text []byte, more bool)
}

// writeInTurn writes what has been spelled ahead, and then the rest of the batch.
func writeInTurn(out io.Writer, s speller) error {
	for {
		text, more := s.spelled()
		if _, err := out.Write(text); err != nil || !more {
			return err
		}
		if err := s.spell(); err != nil {
			return err
		}
	}
}
