//go:build !amd64

package radix

// machine.AVX2 is false here; this only gives the name something to refer to.
var spreadBMI2 = spreadGo
