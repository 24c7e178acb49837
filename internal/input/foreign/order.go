package foreign

import (
	"fmt"
	"slices"
)

// NOrder is where N sorts in a BWT of DNA. ropebwt3 and slcp put it after T, and tools that
// sort by byte put it before. Both may write the same plain format, which does not say.
type NOrder uint8

// The orders. The dna alphabet has N last, and a BWT is valid only in the order in which it
// was sorted, so NBeforeT reads DNA into the bytes alphabet.
const (
	NUnstated NOrder = iota
	NBeforeT
	NAfterT
)

var nOrderNames = []string{"", "before-t", "after-t"}

// ParseNOrder is the inverse of String. The empty name is NUnstated.
func ParseNOrder(name string) (NOrder, error) {
	i := slices.Index(nOrderNames, name)
	if i < 0 {
		return NUnstated, fmt.Errorf("unknown order of N %q: use before-t or after-t", name)
	}
	return NOrder(i), nil
}

func (o NOrder) String() string { return nOrderNames[o] }

// AssumedNLast reports whether the BWT holds both N and T, and neither the file nor the
// options gave their order. It is final once Read has returned io.EOF.
func (r *Reader) AssumedNLast() bool {
	letters, ok := r.decoder.(*letterDecoder)
	return ok && letters.order == NUnstated && letters.tookNLast()
}

// NotInverted returns the error for a BWT that spells no whole sequences, given the cause.
func (r *Reader) NotInverted(cause error) error {
	const whole = "give the BWT of whole sequences, each with an end marker, as docs/exchange.md describes"
	letters, ok := r.decoder.(*letterDecoder)
	switch {
	case !ok || !letters.hasNAndT():
		return fmt.Errorf("%s: %w; %s", r.label, cause, whole)
	case letters.tookNLast():
		return fmt.Errorf("%s: %w; N was taken to sort after T: if the BWT was sorted by byte, use --n-order before-t; otherwise %s", r.label, cause, whole)
	}
	return fmt.Errorf("%s: %w; N was taken to sort before T: if the BWT is from ropebwt3 or slcp, use --alphabet dna and --n-order after-t; otherwise %s", r.label, cause, whole)
}

// Caveat is empty, or a warning for the user once Read has returned io.EOF.
func (r *Reader) Caveat() string {
	if letters, ok := r.decoder.(*letterDecoder); ok && letters.displaced {
		return r.label + ": N sorts before T, so the index has the bytes alphabet; for one of dna, pipe slcp extract into slcp build"
	}
	return ""
}
