// Splits a sweep over other Workers. A member's bits do not depend on its neighbours, so the
// merged result is the one that a single isolate would give.

import { HttpError, readJson } from "./http.js";

export const MEMBERS_PER_SHARD = 256;
/** With a retry each, they stay within the 32 Worker invocations that one request may cause. */
const MAX_SHARDS = 15;
/** Of one shard's answer. All of them are in memory at once. */
const MAX_SHARD_BYTES = 512 << 10;

const listsIn = (options) =>
  [options?.state, options?.params]
    .flatMap((group) => Object.values(group ?? {}))
    .filter(Array.isArray);

export const membersOf = (options) => listsIn(options)[0]?.length ?? 1;

const mapValues = (object, change) =>
  object &&
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

async function askShard(service, body, retries = 1) {
  const response = await service
    .fetch("https://shard/ensemble", { method: "POST", body })
    .catch(() => undefined);
  if (!response || response.status >= 500) {
    await response?.body?.cancel();
    if (retries) return askShard(service, body, retries - 1);
    throw new HttpError(502, "a shard failed twice");
  }
  const answer = await readJson(response, "the output of a shard", MAX_SHARD_BYTES);
  if (!response.ok) throw new HttpError(response.status, answer.error, answer.reason);
  return answer;
}

/** Each warning once. Of the members that failed for one reason, the first one's cause is told. */
function mergeWarnings(shards, starts) {
  const merged = new Map();
  shards.forEach(({ warnings }, i) => {
    for (const { code, message } of warnings) {
      const renumbered = message.replace(/^member (\d+)/, (_, n) => `member ${+n + starts[i]}`);
      const key = message.startsWith("member ") ? code : message;
      if (!merged.has(key)) merged.set(key, { code, message: renumbered });
    }
  });
  return [...merged.values()];
}

export async function sharded({ model, options }, service) {
  const members = membersOf(options);
  if (members > MAX_SHARDS * MEMBERS_PER_SHARD) {
    throw new HttpError(413, `${members} members; the limit is ${MAX_SHARDS * MEMBERS_PER_SHARD}`);
  }
  if (listsIn(options).some((list) => list.length !== members))
    throw new HttpError(400, "the lists differ in length");

  const starts = Array.from(
    { length: Math.ceil(members / MEMBERS_PER_SHARD) },
    (_, i) => i * MEMBERS_PER_SHARD,
  );
  const shards = await Promise.all(
    starts.map((start) => {
      const part = (group) =>
        mapValues(group, (value) =>
          Array.isArray(value) ? value.slice(start, start + MEMBERS_PER_SHARD) : value,
        );
      const maxWork = options.maxWork && options.maxWork / starts.length;
      return askShard(
        service,
        JSON.stringify({
          model,
          options: {
            ...options,
            maxWork,
            state: part(options.state),
            params: part(options.params),
          },
        }),
      );
    }),
  );

  const columns = (key) =>
    mapValues(shards[0][key], (_, name) => shards.flatMap((shard) => shard[key][name]));
  const renumbered = (key) =>
    shards.flatMap((shard, i) =>
      shard[key].map((item) => ({ ...item, member: item.member + starts[i] })),
    );
  const total = (value, key) =>
    key === "backend" ? value : shards.reduce((sum, { stats }) => sum + stats[key], 0);
  return {
    members,
    t: shards[0].t,
    series: columns("series"),
    final: columns("final"),
    endTime: shards.flatMap((shard) => shard.endTime),
    stats: mapValues(shards[0].stats, total),
    events: renumbered("events"),
    failures: renumbered("failures"),
    warnings: mergeWarnings(shards, starts),
  };
}
