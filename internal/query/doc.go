// Package query reads a finished index. store opens its folder, arrays gives the arrays that it
// stands for, and verify checks that its files agree.
package query
