// Package build holds what package pipeline needs besides the stages: the plan under a
// budget, the journal of finished work, and the folders with their lock.
package build
