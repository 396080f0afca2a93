import { MOST_ADAPTIVE } from "../records/adaptive.js";
import { adaptiveFrequencies } from "../tuning/adaptive-plan.js";
import { rowCode } from "./c-lookup.js";
import { braced, type Code, commentText, floatLiteral } from "./c-text.js";
import type { Contents } from "./contents.js";

/** The adaptive entries. */
export function statesCode(c: Code, { adaptive, points, stored }: Contents): string {
  const lines = adaptive.flatMap((rows, band) => [
    `    { /* ${commentText(stored.table.bands[band].name)} */`,
    ...rows.map(({ row, responses }) => {
      const numbers = responses.map((response) => braced(response.map(floatLiteral)));
      return `        {${rowCode(row)}, ${braced(numbers)}},`;
    }),
    "    },",
  ]);
  return c`
/* The entries for any antenna. For each set of conditions, s holds S11 and S12*S21 where the detector reads, and then S22
 * and 1/|S21|^2 there and at the band's edges. */
#define TUNER_ADAPTIVE_COUNT ${MOST_ADAPTIVE}
#define TUNER_IMPL_POINTS ${points}
struct tuner_impl_state {
    struct tuner_entry entry;
    float s[TUNER_SET_COUNT][4 + 3 * TUNER_IMPL_POINTS];
};
static const struct tuner_impl_state tuner_impl_states[TUNER_BAND_COUNT][TUNER_ADAPTIVE_COUNT] = {
${lines.join("\n")}
};
`;
}

/** The functions that choose among the adaptive entries, by the measure of `meritDb`. */
export function adaptCode(c: Code, { stored, listsCodes }: Contents): string {
  const { bands, adaptive = [] } = stored.table;
  const detectors = bands.map((band) => {
    const { detectorHz } = adaptive.find((set) => set.band === band.name) ?? adaptiveFrequencies(band);
    return `${Math.round(detectorHz)}u`;
  });
  return c`
/* Adapting. A move must gain this ratio of power, which is 0.1 dB, and must still gain if the reading is off by twice the
 * detector's RMS noise, which is -35 dB. Define your own before this header. */
#ifndef TUNER_WORTH_A_MOVE
#define TUNER_WORTH_A_MOVE 1.023f
#endif
#ifndef TUNER_DETECTOR_NOISE
#define TUNER_DETECTOR_NOISE 0.018f
#endif

/* Where the detector has to read: at the centre of the band, or of a duplex band's uplink. */
static inline uint64_t tuner_detector_hz(enum tuner_band band)
{
    static const uint64_t hz[TUNER_BAND_COUNT] = ${braced(detectors)};
    return (unsigned)band < TUNER_BAND_COUNT ? hz[band] : 0;
}

/* The loss at the detector's frequency times the worst loss in the band, each as |1 - S22*load|^2 / |S21|^2. It gives up
 * once that is known to reach the bound. */
static inline float tuner_impl_loss(const float *s, float re, float im, float bound)
{
    float centre = 0.0f, worst = 0.0f;
    int point;
    for (point = 0; point < TUNER_IMPL_POINTS && centre * worst < bound; point++) {
        const float *at = s + 4 + 3 * point;
        float loop_re = 1.0f - at[0] * re + at[1] * im, loop_im = at[0] * im + at[1] * re;
        float loss = (loop_re * loop_re + loop_im * loop_im) * at[2];
        if (point == 0) centre = loss;
        if (loss > worst) worst = loss;
    }
    return centre * worst;
}

/* Tests the bits, since -ffast-math takes NaN to be impossible. */
static inline int tuner_impl_is_finite(float value)
{
    uint32_t bits = 0;
    size_t at;
    for (at = 0; at < sizeof bits; at++) ((unsigned char *)&bits)[at] = ((const unsigned char *)&value)[at];
    return (bits & 0x7f800000u) != 0x7f800000u;
}

/* Replaces a reading by the load behind it: d / (S12*S21 + S22*d), with d = reading - S11. Returns 0 if no passive load
 * gives a reading within about 0.1 of it. */
static inline int tuner_impl_infer(const float *s, float *re, float *im)
{
    float d_re = *re - s[0], d_im = *im - s[1], d_size = d_re * d_re + d_im * d_im;
    float n_re = s[2] + s[4] * d_re - s[5] * d_im, n_im = s[3] + s[4] * d_im + s[5] * d_re;
    float n_size = n_re * n_re + n_im * n_im, excess = d_size - n_size;
    float larger = excess > 0.0f ? d_size : n_size;
    /* Passive loads give the readings within a circle, and excess / (2*|S12*S21|) is about the distance from it. */
    if (*re * *re + *im * *im > 1.21f || larger < 1e-12f) return 0;
    if (excess > 0.0f && excess * excess > 0.04f * (s[2] * s[2] + s[3] * s[3])) return 0;
    /* Dividing by the larger size mirrors a load that noise has put outside the chart back into it. */
    *re = (d_re * n_re + d_im * n_im) / larger;
    *im = (d_im * n_re - d_re * n_im) / larger;
    return 1;
}

/* Between two distant states, noise can seem to gain tenths of a decibel, and the radio would go to and fro. */
static inline int tuner_impl_gains_surely(const float *from, const float *to, float re, float im)
{
    int way;
    for (way = 0; way < 4; way++) {
        float off = (way & 1 ? 2.0f : -2.0f) * TUNER_DETECTOR_NOISE;
        float load_re = way & 2 ? re + off : re, load_im = way & 2 ? im : im + off;
        if (tuner_impl_infer(from, &load_re, &load_im) &&
            tuner_impl_loss(to, load_re, load_im, 1e30f) > tuner_impl_loss(from, load_re, load_im, 1e30f))
            return 0;
    }
    return 1;
}

static inline int tuner_impl_is_same(const struct tuner_entry *a, const struct tuner_entry *b)
{
    int at;
    for (at = 0; at < TUNER_CONTROL_COUNT; at++)
        if (a->millivolts[at] != b->millivolts[at]${listsCodes ? " || a->codes[at] != b->codes[at]" : ""}) return 0;
    return 1;
}

static inline const struct tuner_entry *tuner_adapt_start_in(const struct tuner_handle *handle, enum tuner_band band)
{
    const struct tuner_entry *start = 0;
    int scenario = TUNER_SCENARIO_COUNT;
    if ((unsigned)band < TUNER_BAND_COUNT && handle->states[band][0].entry.present) start = &handle->states[band][0].entry;
    while (!start && scenario-- > 0) start = tuner_lookup_in(handle, band, (enum tuner_scenario)scenario);
    return start;
}

static inline const struct tuner_entry *tuner_adapt_in(const struct tuner_handle *handle, enum tuner_band band,
                                                       const struct tuner_entry *now, float re, float im)
{
    const struct tuner_entry *start = tuner_adapt_start_in(handle, band);
    const struct tuner_impl_state *states;
    int at, count = 0, here = -1, best = -1, set = handle->set;
    float least, load_re = re, load_im = im;
    if (!start || !now) return start ? start : now;
    states = handle->states[band];
    for (; count < TUNER_ADAPTIVE_COUNT && states[count].entry.present; count++)
        if (tuner_impl_is_same(&states[count].entry, now)) here = count;
    if (here < 0) return start;
    if (!tuner_impl_is_finite(re) || !tuner_impl_is_finite(im)) return now;
    if (!tuner_impl_infer(states[here].s[set], &load_re, &load_im)) return now;
    least = tuner_impl_loss(states[here].s[set], load_re, load_im, 1e30f) / (TUNER_WORTH_A_MOVE * TUNER_WORTH_A_MOVE);
    for (at = 0; at < count; at++) {
        float loss = tuner_impl_loss(states[at].s[set], load_re, load_im, least);
        if (loss < least && at != here) {
            least = loss;
            best = at;
        }
    }
    return best >= 0 && tuner_impl_gains_surely(states[here].s[set], states[best].s[set], re, im) ? &states[best].entry : now;
}

/* Where to begin in a band. One that has no adaptive entries stays at its entry for all scenarios, or else for its last. */
static inline const struct tuner_entry *tuner_adapt_start(enum tuner_band band)
{
    struct tuner_handle handle = tuner_compiled();
    return tuner_adapt_start_in(&handle, band);
}

/* The best entry, once the detector has read the reflection re + j*im at the radio's port with the board in state now.
 * It is now itself unless a move is worth it, and after a reading that is NaN or impossible. If now is not one of this
 * band's adaptive entries, the reading says nothing, and it is the start. */
static inline const struct tuner_entry *tuner_adapt(enum tuner_band band, const struct tuner_entry *now, float re, float im)
{
    struct tuner_handle handle = tuner_compiled();
    return tuner_adapt_in(&handle, band, now, re, im);
}
`;
}
