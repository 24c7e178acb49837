package residue

import (
	"bytes"
	"math/big"
	"math/rand/v2"
	"testing"
)

var bigModulus = big.NewInt(modulus)

func TestTheModulusIsASafePrime(t *testing.T) {
	if !bigModulus.ProbablyPrime(0) || !big.NewInt(modulus/2).ProbablyPrime(0) {
		t.Error("it is not")
	}
}

func TestAResidueIsTheTextAsOneNumber(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 400 {
		codes := bytes.Repeat([]byte{255}, random.IntN(1<<(round%16)))
		for i := 0; i < len(codes) && round%3 > 0; i++ {
			codes[i] = byte(random.Uint32())
		}
		number := new(big.Int).SetBytes(codes)
		want := Residue{Value(number.Mod(number, bigModulus).Uint64()), uint64(len(codes))}
		cut := random.IntN(len(codes) + 1)
		if whole, joined := Of(codes), Of(codes[:cut]).Then(Of(codes[cut:])); whole != want || joined != want {
			t.Fatalf("%d letters give %v, and %v if cut at %d; want %v", len(codes), whole, joined, cut, want)
		}
	}
}

func TestRepeatedIsTheResidueOfTheCopies(t *testing.T) {
	unit := []byte{3, 0, 4}
	var copies []byte
	for times := range uint64(40) {
		if got, want := Of(unit).Repeated(times), Of(copies); got != want {
			t.Errorf("%d times: %v, want %v", times, got, want)
		}
		copies = append(copies, unit...)
	}
}

func TestShiftsOfAnyLength(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for width := range 64 {
		digits, v := random.Uint64()>>width, random.Uint64N(modulus)
		want := new(big.Int).Exp(big.NewInt(256), new(big.Int).SetUint64(digits), bigModulus)
		want.Mod(want.Mul(want, new(big.Int).SetUint64(v)), bigModulus)
		if got := Value(v).Shifted(digits); uint64(got) != want.Uint64() {
			t.Errorf("%d shifted by %d is %d; want %d", v, digits, got, want)
		}
	}
}

func BenchmarkOf(b *testing.B) {
	codes := make([]byte, 4096)
	b.SetBytes(int64(len(codes)))
	for b.Loop() {
		Of(codes)
	}
}
