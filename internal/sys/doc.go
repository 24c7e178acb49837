// Package sys is what every stage takes from the host. machine measures it, job describes an
// allowance, mem and par spend memory and threads, and vfs is the gate for changes to files.
package sys
