// Package query reads a finished index. store opens its folder, arrays gives the arrays that it
// stands for, search finds patterns, smem matches reads, tree is the suffix tree, proof shows that its CSA spells
// its input, and verify checks that its files agree.
package query
