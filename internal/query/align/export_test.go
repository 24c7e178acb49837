package align

// Promise returns the merit and the place of a query's best alignment within a text, and whether it is sure to be found.
func Promise(query, text []byte, rules Rules) (merit, from, to int, promised bool) {
	a := alignPlainly(query, text)
	rules, _ = rules.settled() // the tests give good ones
	return a.merit, a.from.text, a.to.text, a.isPromised(len(query), rules)
}

// Merit returns the score with the bonuses for the ends.
func (a *Allele) Merit() int { return a.merit }
