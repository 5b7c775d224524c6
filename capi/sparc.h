/* The C interface of sparc: sparse superposition codes, the LDPC code of 5G, and compressed sensing.
 *
 * Build it with: go build -buildmode=c-shared -o libsparc.so ./capi
 *
 * The caller owns every buffer, and the library keeps no pointer after a call. Frames lie one after
 * another in a buffer. A bit is a byte, 0 or 1. A complex number is two floats (re, im), and variances
 * are for each real dimension. Threads may share a code. The library does not work in the child of a
 * fork(), and must not be unloaded. It needs glibc on Linux: musl cannot load it.
 */
#ifndef SPARC_H
#define SPARC_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* It grows when functions are added. None is ever changed or removed. */
#define SPARC_INTERFACE_VERSION 2

/* The status of a call. After any but SPARC_OK, its outputs mean nothing and sparc_message says why. */
enum {
	SPARC_OK = 0,
	SPARC_INVALID = 1,  /* a bad argument */
	SPARC_FAILED = 2,   /* anything else, such as too little memory */
	SPARC_CANCELLED = 3 /* *cancel became non-zero */
};

/* The most transmissions of one frame. */
#define SPARC_MAX_ROUNDS 16

/* A handle of a code with its decoders. It is never 0. */
typedef uint64_t sparc_code;

/* The SPARC_INTERFACE_VERSION that the library was built with. */
int sparc_interface_version(void);

/* The release, as text that stays valid. */
const char *sparc_version(void);

/* The error of this thread's last call. After SPARC_OK it is empty, or warns of a likely mistake.
 * It is valid until the thread's next call. */
const char *sparc_message(void);

/* Builds a code. options has those flags of `sparcsim decode` that choose a code and its decoder, such as
 * "-k 6720 -R 1.6 --table 2 --crc 16". A word with spaces goes in double quotes, as in CSV.
 * code_file is NULL, or the content of a code file, which stands for --code. */
int sparc_code_new(const char *options, const char *code_file, sparc_code *code);

/* Frees a code. Calls that are under way still finish. The handle 0 is ignored. */
int sparc_code_free(sparc_code code);

/* Gives the bits of a message, the number of rounds, and the real samples sent after each round.
 * round_ends has room for SPARC_MAX_ROUNDS values. A code without increments has one round. */
int sparc_code_sizes(sparc_code code, size_t *message_bits, size_t *rounds, size_t *round_ends);

/* Sets *needed to the size of the code's file with a closing NUL, and writes both if size is enough. */
int sparc_code_file(sparc_code code, char *text, size_t size, size_t *needed);

/* In the calls below, threads is 0 for all cores. cancel is NULL, or points to an int that another
 * thread or a signal handler may set to stop the call. Install every handler of the process with sigaction and
 * SA_ONSTACK, and not with signal(): a handler without that flag crashes the library's threads. */

/* Encodes frames messages into length samples each, where length is one of the round ends. */
int sparc_encode(sparc_code code, size_t frames, const uint8_t *bits, float *samples, size_t length,
                 int threads, const int *cancel);

/* Decodes frames of length samples each. A frame that fails is no error: see converged.
 *
 * variances has variances_per_frame values of the noise for each frame: 1, or length, where INFINITY marks
 * an erased sample. With 0 it may be NULL, and the noise is estimated.
 *
 * bits and llrs get message_bits values for each frame; an LLR is ln(P(0)/P(1)). converged and iterations
 * get one. extrinsic_mean and extrinsic_variance get length: each sample as the code and all other samples
 * predict it. All outputs but bits may be NULL. */
int sparc_decode(sparc_code code, size_t frames, const float *samples, size_t length,
                 const float *variances, size_t variances_per_frame,
                 uint8_t *bits, float *llrs, uint8_t *converged, int32_t *iterations,
                 float *extrinsic_mean, float *extrinsic_variance, int threads, const int *cancel);

/* The calls from here to sparc_access_decode came with version 2.
 *
 * Is sparc_decode for several antennas: y = H x + noise. The complex samples of a codeword go to the layers in turn,
 * and each round starts a new use. vectors has the shape (frames, uses, antennas), and matrices has
 * (matrix_frames, matrix_uses, antennas, layers), where either of the first two may be 1. Both hold pairs (re, im).
 * variances has one value for each frame: that of each real part of y. */
int sparc_decode_channel(sparc_code code, size_t frames, size_t uses, size_t antennas, size_t layers,
                         const float *vectors, const float *matrices, size_t matrix_frames, size_t matrix_uses,
                         const float *variances, uint8_t *bits, float *llrs, uint8_t *converged, int32_t *iterations,
                         int threads, const int *cancel);

/* Gives a further handle of a code, which decodes batches of just so many frames, and keeps a decoder for each.
 * Free it with sparc_code_free. */
int sparc_code_keep(sparc_code code, size_t frames, sparc_code *kept);

/* Is sparc_decode for a better view of the frames that such a handle last decoded, with a variance for each sample.
 * It goes on from where that decoding stopped. */
int sparc_resume(sparc_code kept, size_t frames, const float *samples, size_t length, const float *variances,
                 uint8_t *bits, float *llrs, uint8_t *converged, int32_t *iterations,
                 float *extrinsic_mean, float *extrinsic_variance, int threads, const int *cancel);

/* The next three are for a detector of your own, with "--scheme nr".
 *
 * Gives the coded bits in a real sample. A frame has so many times one of the round ends. */
int sparc_code_sample_bits(sparc_code code, size_t *sample_bits);

/* Is sparc_encode up to the mapping: it writes length rate-matched bits for each frame, in the standard's order. */
int sparc_encode_bits(sparc_code code, size_t frames, const uint8_t *bits, uint8_t *coded_bits, size_t length,
                      int threads, const int *cancel);

/* Is sparc_decode for ln(P(0)/P(1)) of each of those bits. extrinsic_llrs gets length values for each frame: each
 * coded bit as the checks and all other bits predict it. All outputs but bits may be NULL. */
int sparc_decode_llrs(sparc_code code, size_t frames, const float *coded_llrs, size_t length,
                      uint8_t *bits, float *llrs, uint8_t *converged, int32_t *iterations,
                      float *extrinsic_llrs, int threads, const int *cancel);

/* The next four are for many users on one codebook, whose codewords add up.
 *
 * Is sparc_code_new for the flags of `sparcsim access` that choose a code, such as "--users 100".
 * The handle suits sparc_code_file and sparc_code_free too. */
int sparc_access_new(const char *options, const char *code_file, sparc_code *code);

/* Gives the bits of a message, the real samples of a frame, and the users that the code is meant for. */
int sparc_access_sizes(sparc_code code, size_t *message_bits, size_t *channel_uses, size_t *users);

/* Takes senders messages for each frame, and writes the channel_uses samples of the sum of their codewords. */
int sparc_access_encode(sparc_code code, size_t frames, size_t senders, const uint8_t *bits, float *samples,
                        int threads, const int *cancel);

/* Lists the messages in each frame, the likeliest first. variances has that of the noise for each frame. Each frame
 * has room for most messages in bits, and for as many values in confidences: the chance that some user sent it.
 * counts gets the length of each list. The room after it is filled with 0. */
int sparc_access_decode(sparc_code code, size_t frames, const float *samples, const float *variances, size_t most,
                        uint8_t *bits, float *confidences, int32_t *counts, int threads, const int *cancel);

/* Takes measurement_count measurements of each of count signals of length entries. options has those flags
 * of `cssim recover` that choose an operator and a recovery, such as "--design seeded --seed 7". With
 * "--field complex", every entry is complex. matrix is NULL, or a dense one with a row for each measurement. */
int sparc_measure(const char *options, const float *matrix, size_t count, const float *signals, size_t length,
                  float *measurements, size_t measurement_count, int threads, const int *cancel);

/* Undoes sparc_measure. converged, iterations and errors get one value for each signal, and may be NULL.
 * An error is the recovery's own estimate of its squared error, relative to the signal's energy. */
int sparc_recover(const char *options, const float *matrix, size_t count,
                  const float *measurements, size_t measurement_count, float *signals, size_t length,
                  uint8_t *converged, int32_t *iterations, double *errors, int threads, const int *cancel);

#ifdef __cplusplus
}
#endif

#endif
