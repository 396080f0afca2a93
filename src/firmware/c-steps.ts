import { controlsOf } from "../board/controls.js";
import { braced, type Code, commentText } from "./c-text.js";
import type { Contents } from "./contents.js";
import { type Source, sourcesOf, wholeLimits } from "./sources.js";

/** As a bench waits where its file says nothing. They also stand for a wait of 0, which only a simulator gets by with. */
const USUAL_WAITS = { stepMs: 200, relayMs: 50 };

/** The board's limits, the waits, and the functions that give safe steps. */
export function stepsCode(c: Code, contents: Contents): string {
  const { board, waits } = contents;
  const [stepMs, relayMs] = [waits?.stepMs || USUAL_WAITS.stepMs, waits?.relayMs || USUAL_WAITS.relayMs];
  const limits = wholeLimits(board).map(
    ({ name, plus, minus, min, max }) => `    ${braced([plus, minus, min, max])}, /* ${commentText(name)} */`,
  );
  const [millivolts, codes] = [sourcesOf(contents, "millivolts") as Source[], sourcesOf(contents, "codes")];
  return c`
/* Safe steps. Writing an entry's values one after another can put a part beyond its limits on the way. */

/* Wait this long after each step, and after switching a polarity relay, which moves only while its control is at 0 V.
 * ${waits?.stepMs ? "The step's time is that of the table's bench." : "The table's bench gives no times, so these are guesses."}
 * Define your own before this header: a step needs ten time constants of the bias filter. */
#ifndef TUNER_STEP_WAIT_MS
#define TUNER_STEP_WAIT_MS ${Math.ceil(stepMs)}
#endif
#ifndef TUNER_RELAY_WAIT_MS
#define TUNER_RELAY_WAIT_MS ${Math.ceil(relayMs)}
#endif

/* The value of control plus, less that of control minus, must stay within min and max: in millivolts, or a bank's codes. */
#define TUNER_GROUND (-1)
#define TUNER_LIMIT_COUNT ${limits.length}
struct tuner_limit {
    int32_t plus, minus, min, max;
};
static const struct tuner_limit tuner_board_limits[TUNER_LIMIT_COUNT] = {
${limits.join("\n")}
};
${walkCode(c)}
${sourcesCode(c, "millivolts", millivolts)}

/* The next state on a safe way from now to goal, in millivolts; a bank's value is its code, from an entry's codes.
 * Write all of next in any order, wait, and call again with it as now; the two may be one array.
 * At power-up, now is all zero. A now that is not legal is led back without passing any limit by more than it does.
 * Returns 0 once next is the goal, and 1 before. Returns -1, with next equal to now, if the goal is not legal, or if
 * now is ten times too large to be a voltage. */
static inline int tuner_next_step(const int32_t *now, const int32_t *goal, int32_t *next)
{
    return tuner_impl_step(tuner_impl_millivolts(), now, goal, next);
}

/* The state at which the bench turned on its way to goal: each control with hysteresis that lies on the wrong side of
 * its goal, or at 0 V as after power-up, is at the end of its range. Step there first, and then to goal, for the steps
 * alone turn at 0 V where that end lies beyond it. Returns 0, with turn equal to goal, if there is no need. */
static inline int tuner_turn(const int32_t *now, const int32_t *goal, int32_t *turn)
{
    return tuner_impl_turn(tuner_impl_millivolts(), now, goal, turn);
}
${codes ? codesCode(c, contents, codes) : ""}`;
}

function codesCode(c: Code, { board }: Contents, sources: readonly Source[]): string {
  const rest = controlsOf(board).map(({ rest }, at) => sources[at].zero + rest);
  return c`
/* The codes of 0 V, and each bank's code at rest. */
#define TUNER_REST_CODES ${braced(rest)}

${sourcesCode(c, "codes", sources)}

/* The same two for the codes of an entry. */
static inline int tuner_next_codes(const int32_t *now, const int32_t *goal, int32_t *next)
{
    return tuner_impl_step(tuner_impl_codes(), now, goal, next);
}

static inline int tuner_turn_codes(const int32_t *now, const int32_t *goal, int32_t *turn)
{
    return tuner_impl_turn(tuner_impl_codes(), now, goal, turn);
}
`;
}

function sourcesCode(c: Code, unit: string, sources: readonly Source[]): string {
  const rows = sources.map(
    ({ offsetPicovolts, stepPicovolts, absurd, zero, least, most, turn, approach, isBank }) =>
      `        ${braced([offsetPicovolts, stepPicovolts, absurd, zero, least, most, turn, approach, Number(isBank)])},`,
  );
  return c`static inline const struct tuner_impl_source *tuner_impl_${unit}(void)
{
    static const struct tuner_impl_source sources[TUNER_CONTROL_COUNT] = {
${rows.join("\n")}
    };
    return sources;
}`;
}

/**
 * The bench's staircase (src/bench/staircase.ts) in whole numbers. It keeps no state, so a control with `approach` is
 * known to have its turn before it only by lying on the wrong side of its goal. It therefore stays on that side until
 * it can reach the turn in one step, and it turns at 0 V where the way back would cross 0 V again.
 */
function walkCode(c: Code): string {
  return c`
/* How a control's numbers stand for picovolts. With approach 1 it must arrive rising, and with -1 falling, from turn. */
struct tuner_impl_source {
    int64_t offset, step;
    int32_t absurd, zero, least, most, turn;
    int16_t approach, is_bank;
};

#define TUNER_IMPL_MILLIVOLT ((int64_t)1000000000)

/* The voltage that a number gives, negated unless up is set. */
static inline int64_t tuner_impl_volts(const struct tuner_impl_source *source, int32_t number, int up)
{
    int64_t size = (int64_t)number - source->zero;
    if (size == 0) return 0;
    if (size < 0) size = -size;
    size = source->offset + source->step * size;
    if (size < 0) return 0;
    return (number > source->zero) == up ? size : -size;
}

static inline int64_t tuner_impl_side(const struct tuner_impl_source *sources, const int32_t *state, int32_t side, int up)
{
    return side == TUNER_GROUND ? 0 : tuner_impl_volts(&sources[side], state[side], up);
}

static inline int64_t tuner_impl_across(const struct tuner_impl_source *sources, const int32_t *state, int32_t side,
                                        int32_t other, int up)
{
    return tuner_impl_side(sources, state, side, up) - tuner_impl_side(sources, state, other, up);
}

/* How far a control may go from its value in a towards to, while each other one lies anywhere between a and b. A limit
 * that a or the goal passes already may be passed by as much. */
static inline int32_t tuner_impl_reach(const struct tuner_impl_source *sources, const int32_t *goal, const int32_t *a,
                                       const int32_t *b, int32_t control, int32_t to, int32_t slack)
{
    const struct tuner_impl_source *source = &sources[control];
    int32_t from = a[control];
    int at, up = to > from;
    int64_t room = tuner_impl_volts(source, to, up), wanted = room;
    for (at = 0; at < TUNER_LIMIT_COUNT; at++) {
        const struct tuner_limit *limit = &tuner_board_limits[at];
        int32_t other = limit->plus == control ? limit->minus : limit->plus;
        int64_t most, first, second;
        if (limit->plus != control && limit->minus != control) continue;
        most = ((limit->plus == control) == up ? limit->max : -limit->min) + (other == TUNER_GROUND ? 0 : slack);
        most *= TUNER_IMPL_MILLIVOLT;
        first = tuner_impl_across(sources, a, control, other, up);
        second = tuner_impl_across(sources, goal, control, other, up);
        if (first > most) most = first;
        if (second > most) most = second;
        first = tuner_impl_side(sources, a, other, up);
        second = tuner_impl_side(sources, b, other, up);
        most += first < second ? first : second;
        if (most < room) room = most;
    }
    while (room < wanted) {
        int32_t middle = (int32_t)(((int64_t)from + to) / 2);
        if (middle == from || middle == to) return from;
        if (tuner_impl_volts(source, middle, up) <= room) from = middle;
        else to = middle;
    }
    return to;
}

/* Rounding to whole millivolts may take a difference 1 mV beyond its limit. */
static inline int tuner_impl_is_legal(const struct tuner_impl_source *sources, const int32_t *state)
{
    int at;
    for (at = 0; at < TUNER_CONTROL_COUNT; at++)
        if (state[at] < sources[at].least || state[at] > sources[at].most) return 0;
    for (at = 0; at < TUNER_LIMIT_COUNT; at++) {
        const struct tuner_limit *limit = &tuner_board_limits[at];
        int64_t volts = tuner_impl_across(sources, state, limit->plus, limit->minus, 1);
        if (volts < (limit->min - 1) * TUNER_IMPL_MILLIVOLT || volts > (limit->max + 1) * TUNER_IMPL_MILLIVOLT) return 0;
    }
    return 1;
}

/* One control's next value, given the others' in step. Round 0 suffices unless controls wait for each other: then one
 * turns early in round 1, and in round 2 two that the limits tie together may part by 25 mV. */
static inline int32_t tuner_impl_move(const struct tuner_impl_source *sources, const int32_t *now, const int32_t *goal,
                                      const int32_t *step, int32_t control, int round)
{
    const struct tuner_impl_source *source = &sources[control];
    int32_t from = now[control], end = goal[control], to = end, zero = source->zero, reached;
    int up = end > from, turns = source->approach == (up ? -1 : 1);
    if (source->is_bank || from == end) return end;
    if (turns) {
        /* Without memory, the way to the turn and the way back cannot both pass through 0 V. */
        int32_t turn = (up ? end <= zero : end >= zero) ? zero : source->turn;
        if (up ? turn > end : turn < end) to = tuner_impl_reach(sources, goal, goal, goal, control, turn, 0);
    }
    reached = (from < zero && to > zero) || (from > zero && to < zero) ? zero : to;
    reached = tuner_impl_reach(sources, goal, now, step, control, reached, round == 2 ? 25 : 0);
    if (turns && round == 0 && reached != to && (up ? reached >= end : reached <= end)) return end + source->approach;
    return reached;
}

static inline int tuner_impl_step(const struct tuner_impl_source *sources, const int32_t *now, const int32_t *goal,
                                  int32_t *next)
{
    int32_t step[TUNER_CONTROL_COUNT];
    int at, round, moved = 0, left = 0, legal = tuner_impl_is_legal(sources, goal);
    for (at = 0; at < TUNER_CONTROL_COUNT; at++) {
        step[at] = now[at];
        if (!sources[at].is_bank && (now[at] > sources[at].absurd || now[at] < -sources[at].absurd)) legal = 0;
    }
    for (round = 0; legal && !moved && round < 3; round++) {
        for (at = 0; at < TUNER_CONTROL_COUNT && !(moved && round > 0); at++) {
            step[at] = tuner_impl_move(sources, now, goal, step, at, round);
            moved |= step[at] != now[at];
        }
    }
    for (at = 0; at < TUNER_CONTROL_COUNT; at++) {
        left |= step[at] != goal[at];
        next[at] = step[at];
    }
    return !legal || (left && !moved) ? -1 : left;
}

static inline int tuner_impl_turn(const struct tuner_impl_source *sources, const int32_t *now, const int32_t *goal,
                                  int32_t *turn)
{
    int at, turns = 0, legal = tuner_impl_is_legal(sources, goal);
    for (at = 0; at < TUNER_CONTROL_COUNT; at++) turn[at] = goal[at];
    for (at = 0; legal && at < TUNER_CONTROL_COUNT; at++) {
        const struct tuner_impl_source *source = &sources[at];
        int rises = source->approach > 0;
        if (!source->approach || (rises ? source->turn >= goal[at] : source->turn <= goal[at])) continue;
        if (now[at] != source->zero && (rises ? now[at] <= goal[at] : now[at] >= goal[at])) continue;
        turn[at] = tuner_impl_reach(sources, turn, turn, turn, at, source->turn, 0);
        turns |= turn[at] != goal[at];
    }
    return turns;
}
`;
}
