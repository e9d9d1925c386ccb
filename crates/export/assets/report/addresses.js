// Reads an address as people write it, and finds the streets, centers and places that it may mean.

/** Between two bars: a short form, and the words that it stands for. */
const SHORT_FORMS = `st saint sankt street str strasse straat|rd road|av ave avenue avenida avda avinguda|ln lane|dr drive doctor doktor doutor
|cl close|ct court|pl place platz plaza praca piazza plac|cres crescent cr|gdns gardens gdn garden|ter terrace terr|sq square|gr grove
|pk park|bd blvd boulevard bvd|hwy highway|mt mount|pde parade|n north|s south sao san santo santa|e east|w west weg|upr upper|lwr lower
|gt great|r rue rua|c calle carrer|ul ulica ulitsa ул улица|al allee alameda aleja|ch chemin|imp impasse|tv travessa trav|ste sainte
|prof professor|pr pres presidente|gen general|пр проспект|пер переулок`;
const SHORT = new Map(SHORT_FORMS.split("|").map((line) => line.trim().split(" ")).flatMap(([short, ...long]) => (
  [short, ...long].map((word) => [word, short]))));
/** Endings that are written with or without a space before them. */
const ENDING = /(?<=\p{L}{3})(strasse|str|weg|gasse|platz|allee|straat|laan|gatan|vej|veien)$/u;
/** @type {Record<string, string>} */
const PLAIN_LETTERS = { ß: "ss", ø: "o", æ: "a", œ: "o", ł: "l", đ: "d", ı: "i" };
const HOUSE_NUMBER = /(?<![\p{L}\p{N}])\d+(?:\s?\p{L}(?![\p{L}\p{N}]))?(?:\s?[-/]\s?\d+\p{L}?)?(?![\p{L}\p{N}])/gu;
const MOST_CANDIDATES = 150;

/** The words of a text, without case, accents or punctuation. @param {string} text */
function wordsOf(text) {
  const plain = text.toLowerCase().normalize("NFD").replace(/[\p{M}'’]/gu, "").replace(/[ßøæœłđı]/g, (it) => PLAIN_LETTERS[it]);
  // German writes ü as ue too, and some scripts have no spaces.
  const spaced = plain.replace(/([ao]|(?<!q)u)e/g, (both, vowel, at) => (/\p{L}/u.test(plain[at + 2] ?? "") ? vowel : both)).replace(/\p{Script=Han}/gu, " $& ");
  return spaced.split(/[^\p{L}\p{N}]+/u).flatMap((word) => word.split(ENDING)).filter(Boolean);
}

/** @param {string} word */
const shortened = (word) => SHORT.get(word) ?? word;

/** @param {string} number */
const plainNumber = (number) => number.toLowerCase().replace(/\s/g, "");

/** The slips between two texts, where swapping two letters is one. @param {string} one @param {string} other */
function slips(one, other) {
  let [older, last] = [[0], Array.from({ length: other.length + 1 }, (_, at) => at)];
  for (let row = 1; row <= one.length; row++) {
    const now = [row];
    for (let at = 1; at <= other.length; at++) {
      const isSwap = row > 1 && one[row - 1] === other[at - 2] && one[row - 2] === other[at - 1];
      now[at] = Math.min(last[at] + 1, now[at - 1] + 1, last[at - 1] + Number(one[row - 1] !== other[at - 1]), isSwap ? older[at - 2] + 1 : Infinity);
    }
    [older, last] = [last, now];
  }
  return last[other.length];
}

/**
 * The run of `typed` words that is most like `name`, if any is like it.
 * @param {string[]} name @param {string[]} typed
 */
function bestRun(name, typed) {
  const [long, short] = [name.join(""), name.map(shortened).join("")];
  let best = null;
  for (let from = 0; from < typed.length; from++) {
    for (let to = from + 1; to <= Math.min(typed.length, from + name.length + 1); to++) {
      const run = typed.slice(from, to);
      const off = Math.min(slips(long, run.join("")), slips(short, run.map(shortened).join("")) + 0.1);
      if (off <= 1.1 + long.length / 8 && off < short.length / 3 && off < (best?.off ?? Infinity)) best = { from, to, off };
    }
  }
  return best;
}

/** @typedef {{name: string, note: string, street?: number, center?: string, at?: number[]}} Entry */
/** @typedef {Entry & {number?: string, door?: Door, score: number}} Match */

class AddressBook {
  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    const centers = new Map(data.views.flatMap((view) => view.centers.map(([id, name]) => [id, name])));
    const names = new Set(centers.values());
    /** @type {Entry[]} */
    this.entries = [
      ...[...data.views[data.views.length - 1].events, ...data.localities].filter(([name]) => !names.has(name)).map(([name, note, x, y]) => ({ name, note, at: [x, y] })),
      ...[...centers].map(([center, name]) => ({ name, note: "⟨center⟩", center })),
      ...data.streets.map(([name, note], street) => ({ name, note, street })),
    ].filter(({ name }) => name);
    this.index = new MiniSearch({
      fields: ["name"],
      // A slip may hide where a name such as Neckarstraße is divided.
      tokenize: (/** @type {string} */ name) => [...wordsOf(name), wordsOf(name).join("")],
      processTerm: (/** @type {string} */ word) => [...new Set([word, shortened(word)])],
      searchOptions: { tokenize: wordsOf, prefix: (/** @type {string} */ word) => word.length > 2, fuzzy: (/** @type {string} */ word) => (/\d/.test(word) ? 0 : Math.min(Math.max(word.length - 2, 0), 2)) },
    });
    this.index.addAll(this.entries.map(({ name }, id) => ({ id, name })));
    this.places = data.localities.map(([name, , x, y]) => ({ words: wordsOf(name), at: [x, y] }));
  }

  /** The matches for what was typed, the best first. @param {string} text @returns {Match[]} */
  find(text) {
    const typed = wordsOf(text).slice(0, 16);
    const numbers = (text.match(HOUSE_NUMBER) ?? []).map(plainNumber);
    const places = this.places.flatMap(({ words, at }) => {
      const run = typed.some((word) => word.slice(0, 2) === words[0]?.slice(0, 2)) && bestRun(words, typed);
      return run ? [{ ...run, at }] : [];
    });
    const found = this.index.search(typed.join(" ")).slice(0, MOST_CANDIDATES);
    const matches = found.flatMap(({ id }) => this.weigh(this.entries[id], typed, numbers, places) ?? []);
    return matches.sort((a, b) => b.score - a.score);
  }

  /**
   * @param {Entry} entry @param {string[]} typed @param {string[]} numbers
   * @param {{from: number, to: number, at: number[]}[]} places Those that the text names.
   * @returns {Match | null}
   */
  weigh(entry, typed, numbers, places) {
    const name = wordsOf(entry.name);
    const run = bestRun(name, typed);
    const own = [...name, ...wordsOf(entry.note)];
    const isBegun = (/** @type {string} */ word) => own.some((it) => it.startsWith(word) || shortened(it) === shortened(word));
    const words = typed.filter((word) => !/^\d/.test(word));
    // Without the whole name, each word must begin one of its own, as it does while someone types.
    if (!run && !(typed.every(isBegun) || (entry.street !== undefined && words.length > 0 && words.every(isBegun)))) return null;
    const skipped = run ? typed.slice(0, run.from).filter((word) => !/^\d/.test(word) && word.length > 1).length : 0;
    let score = run ? 10 + 4 * (run.to - run.from) - 4 * run.off - 3 * skipped : 8 - name.length / 4;
    if (entry.street === undefined) return { ...entry, score };

    const doors = doorsOf(this.data.streets[entry.street]);
    const given = numbers.filter((number) => !name.includes(number));
    const door = given.map((number) => doors.find((it) => plainNumber(it.number) === number || it.number.split(/[;,]/).map(plainNumber).includes(number))).find(Boolean);
    const at = (door ?? doors[0])?.at;
    const others = places.filter(({ from, to }) => !run || to <= run.from || from >= run.to);
    const meters = at ? Math.min(...others.map((it) => Math.hypot(it.at[0] - at[0], it.at[1] - at[1]) * this.data.metersPerUnit)) : Infinity;
    const rest = run ? [...typed.slice(0, run.from), ...typed.slice(run.to)] : typed;
    const isThere = entry.note && bestRun(wordsOf(entry.note), rest);
    score += (door ? 5 : 0) + (isThere ? 4 : 0) + 2 / (1 + meters / 2000) + 0.5 + Math.min(doors.length, 99) / 1000;
    return { ...entry, score, door, number: door?.number ?? given.find((number) => parseInt(number, 10) < 10000) };
  }
}
