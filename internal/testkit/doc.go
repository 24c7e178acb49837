// Package testkit serves the tests alone. naive is the oracle, by plain sorting, indextest builds
// and checks small indexes, and faultfs fails or crashes any one file operation.
package testkit
