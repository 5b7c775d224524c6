/* Uses every function of sparc.h as a program would, and exits 1 at the first surprise. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sparc.h"

#define CHECK(holds) \
	if (!(holds)) { \
		fprintf(stderr, "line %d: %s: %s\n", __LINE__, #holds, sparc_message()); \
		exit(1); \
	}

enum { FRAMES = 3, BITS = 512, USES = 512, LENGTH = 1024, MEASUREMENTS = 512 };

static void use_a_code(void) {
	static uint8_t sent[FRAMES * BITS], got[FRAMES * BITS], converged[FRAMES];
	static float samples[FRAMES * USES];
	static char file[1 << 14];
	const float variances[FRAMES] = {0.05f, 0.05f, 0.05f};
	const int cancel = 1;
	size_t bits, rounds, ends[SPARC_MAX_ROUNDS], needed;
	sparc_code sender, receiver;

	CHECK(sparc_code_new("-k 512 -R 1 --crc 16", NULL, &sender) == SPARC_OK);
	CHECK(sparc_code_sizes(sender, &bits, &rounds, ends) == SPARC_OK && bits == BITS && rounds == 1 && ends[0] == USES);
	CHECK(sparc_code_file(sender, file, sizeof file, &needed) == SPARC_OK && needed == strlen(file) + 1);
	CHECK(sparc_code_new("--max-iter 30", file, &receiver) == SPARC_OK);

	for (int i = 0; i < FRAMES * BITS; i++) sent[i] = i * i % 7 < 2;
	CHECK(sparc_encode(sender, FRAMES, sent, samples, USES, 0, NULL) == SPARC_OK);
	for (int i = 0; i < FRAMES * USES; i++) samples[i] += 0.3f * sinf((float)(i * i));
	CHECK(sparc_decode(receiver, FRAMES, samples, USES, variances, 1, got, NULL, converged, NULL, NULL, NULL, 0, NULL) == SPARC_OK);
	CHECK(memcmp(sent, got, sizeof sent) == 0 && converged[0] && converged[FRAMES - 1]);

	CHECK(sparc_encode(sender, FRAMES, sent, samples, USES, 0, &cancel) == SPARC_CANCELLED);
	CHECK(sparc_encode(sender, FRAMES, sent, samples, USES - 1, 0, NULL) == SPARC_INVALID && strstr(sparc_message(), "length"));
	CHECK(sparc_encode(sender, FRAMES, NULL, samples, USES, 0, NULL) == SPARC_INVALID && strstr(sparc_message(), "bits"));
	CHECK(sparc_encode(sender, SIZE_MAX, sent, samples, USES, 0, NULL) == SPARC_INVALID);
	sent[BITS] = 2;
	CHECK(sparc_encode(sender, FRAMES, sent, samples, USES, 0, NULL) == SPARC_INVALID && strstr(sparc_message(), "frame 1"));
	CHECK(sparc_code_free(sender) == SPARC_OK && sparc_code_free(receiver) == SPARC_OK);
	CHECK(sparc_code_free(sender) == SPARC_INVALID);
	CHECK(sparc_code_new("-k 512 -R 0", NULL, &sender) == SPARC_INVALID && sender == 0 && strstr(sparc_message(), "rate"));
}

static void use_coded_bits(void) {
	static uint8_t sent[BITS], got[BITS], coded[2 * USES];
	static float llrs[2 * USES], extrinsic[2 * USES];
	size_t width;
	sparc_code code;

	CHECK(sparc_code_new("--scheme nr -k 512 -R 1 --qam 16", NULL, &code) == SPARC_OK);
	CHECK(sparc_code_sample_bits(code, &width) == SPARC_OK && width == 2);
	for (int i = 0; i < BITS; i++) sent[i] = i * i % 5 < 2;
	CHECK(sparc_encode_bits(code, 1, sent, coded, 2 * USES, 0, NULL) == SPARC_OK);
	for (int i = 0; i < 2 * USES; i++) llrs[i] = i % 9 == 0 ? 0.0f : 6.0f - 12.0f * coded[i];
	CHECK(sparc_decode_llrs(code, 1, llrs, 2 * USES, got, NULL, NULL, NULL, extrinsic, 0, NULL) == SPARC_OK);
	CHECK(memcmp(sent, got, sizeof sent) == 0 && (extrinsic[9] < 0) == coded[9]);
	CHECK(sparc_decode_llrs(code, 1, llrs, USES, got, NULL, NULL, NULL, NULL, 0, NULL) == SPARC_INVALID);
	CHECK(sparc_code_free(code) == SPARC_OK);
}

/* Two layers reach three antennas, of which the last is dead. A kept handle then goes on from half of a frame. */
static void use_antennas_and_resume(void) {
	static uint8_t sent[BITS], got[BITS];
	static float x[USES], y[USES / 4 * 6], variances[USES];
	const float h[12] = {1, 0, 1, 0, 1, 0, -1, 0}, noise = 0.01f;
	uint8_t converged;
	sparc_code code, kept;

	CHECK(sparc_code_new("-k 512 -R 1 --tuned-for mimo --field complex", NULL, &code) == SPARC_OK);
	for (int i = 0; i < BITS; i++) sent[i] = i * i % 7 < 2;
	CHECK(sparc_encode(code, 1, sent, x, USES, 0, NULL) == SPARC_OK);
	for (int i = 0; i < USES / 2; i++) {
		int use = i / 2, part = i % 2;
		y[6 * use + part] = x[4 * use + part] + x[4 * use + 2 + part];
		y[6 * use + 2 + part] = x[4 * use + part] - x[4 * use + 2 + part];
	}
	CHECK(sparc_decode_channel(code, 1, USES / 4, 3, 2, y, h, 1, 1, &noise, got, NULL, &converged, NULL, 0, NULL) == SPARC_OK);
	CHECK(converged && memcmp(sent, got, sizeof sent) == 0);
	CHECK(sparc_decode_channel(code, 1, 5, 3, 2, y, h, 1, 1, &noise, got, NULL, NULL, NULL, 0, NULL) == SPARC_INVALID);

	CHECK(sparc_code_keep(code, 1, &kept) == SPARC_OK);
	for (int i = 0; i < USES; i++) variances[i] = i % 4 ? INFINITY : noise;
	CHECK(sparc_decode(kept, 1, x, USES, variances, USES, got, NULL, &converged, NULL, NULL, NULL, 0, NULL) == SPARC_OK);
	CHECK(!converged);
	for (int i = 0; i < USES; i++) variances[i] = noise;
	CHECK(sparc_resume(kept, 1, x, USES, variances, got, NULL, &converged, NULL, NULL, NULL, 0, NULL) == SPARC_OK);
	CHECK(converged && memcmp(sent, got, sizeof sent) == 0);
	CHECK(sparc_resume(code, 1, x, USES, variances, got, NULL, NULL, NULL, NULL, NULL, 0, NULL) == SPARC_INVALID);
	CHECK(sparc_code_free(kept) == SPARC_OK && sparc_code_free(code) == SPARC_OK);
}

/* Two users of a code for five send. */
static void use_many_users(void) {
	static uint8_t sent[2][64], got[5][64];
	static float samples[3000];
	const float noise = 0;
	float confidences[5];
	size_t bits, uses, users, needed;
	int32_t count;
	sparc_code code;

	CHECK(sparc_access_new("--users 5 -k 64 --channel-uses 3000", NULL, &code) == SPARC_OK);
	CHECK(sparc_access_sizes(code, &bits, &uses, &users) == SPARC_OK && bits == 64 && uses == 3000 && users == 5);
	sent[1][3] = 1;
	CHECK(sparc_access_encode(code, 1, 2, sent[0], samples, 0, NULL) == SPARC_OK);
	CHECK(sparc_access_decode(code, 1, samples, &noise, 5, got[0], confidences, &count, 0, NULL) == SPARC_OK);
	CHECK(count == 2 && confidences[1] > 0.9f && confidences[2] == 0);
	CHECK(memcmp(got[0], sent[got[0][3]], 64) == 0 && memcmp(got[1], sent[!got[0][3]], 64) == 0);
	CHECK(sparc_code_file(code, NULL, 0, &needed) == SPARC_OK && needed > 100);
	CHECK(sparc_encode(code, 1, sent[0], samples, 3000, 0, NULL) == SPARC_INVALID);
	CHECK(sparc_code_free(code) == SPARC_OK);
}

static void use_a_sensor(void) {
	static float signal[LENGTH], estimate[LENGTH], measurements[MEASUREMENTS];
	uint8_t converged;

	for (int i = 0; i < LENGTH; i += 13) signal[i] = sinf((float)(i * i + 1));
	CHECK(sparc_measure("--seed 3", NULL, 1, signal, LENGTH, measurements, MEASUREMENTS, 0, NULL) == SPARC_OK);
	CHECK(sparc_recover("--seed 3", NULL, 1, measurements, MEASUREMENTS, estimate, LENGTH, &converged, NULL, NULL, 0, NULL) == SPARC_OK);
	CHECK(converged);
	for (int i = 0; i < LENGTH; i++) CHECK(fabsf(estimate[i] - signal[i]) < 1e-3f);
}

int main(void) {
	CHECK(sparc_interface_version() == SPARC_INTERFACE_VERSION && strlen(sparc_version()) > 0);
	use_a_code();
	use_coded_bits();
	use_antennas_and_resume();
	use_many_users();
	use_a_sensor();
	return 0;
}
