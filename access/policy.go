package access

// What the decoder does. None of it is part of the codebook. Log-odds are natural logarithms.

// Finding the preambles.
const (
	finderIterations = 25
	// leastSenders keeps the prior open to a last user.
	leastSenders = 0.5
	// The first look screens the preambles above firstLogOdds, and any later one those above laterLogOdds.
	firstLogOdds, laterLogOdds = -4, -10
	// With the evidence of its sections, a candidate is admitted above keptLogOdds, and dropped below droppedLogOdds.
	keptLogOdds, droppedLogOdds = -4, -8
)

// Passing messages. A round visits every candidate once.
const (
	mostLooks, mostRounds = 8, 200
	// A look ends after patience rounds in which no user is found, and the variance falls by less than
	// the share progress.
	patience, progress = 3, 0.02
	// strongest is the greatest Eb/N0 that the decoder assumes of the weakest user. Rounding would drown more.
	strongest = 100
	// For a preamble of two users, one section favours one of them by tieBreak nats.
	tieBreak = 3
	// A term so far below a sum does not change it.
	negligibleNats = 8
)

// Settling on a codeword.
const (
	// The checks give a guess if the beliefs expect fewer than sureDoubt wrong sections.
	sureDoubt = 0.01
	// A guess is subtracted from sureConfidence on, taken back by a review below reviewConfidence, and listed
	// from leastConfidence on.
	sureConfidence, reviewConfidence, leastConfidence = 0.9, 0.999, 0.1
	// A sparse code has more codewords near each other than a random one. sparseRivals is ln of the factor
	// by which they weigh more, as the false alarms at 100 bits show it.
	sparseRivals = 2
	// A candidate is searched from searchLogOdds on, with so many free bits in pairs. It keeps its best guesses.
	searchLogOdds, searchPairs, keptGuesses = -2, 40, 3
)

// earlySearches are the rounds in which a later look searches, beside its last. Later beliefs are too sure of wrong
// values to rank them.
var earlySearches = []int{1, 2, 4}
