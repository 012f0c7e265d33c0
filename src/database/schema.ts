// The views are the promise to users: a migration may add to them, and nothing else. A released migration never changes.
import { invalidInput } from "../core/errors.js";
import type { Database, Query } from "./database.js";

const RECORDS = `
create table benchseq.stored_runs (
  key bigint generated always as identity primary key,
  id text not null unique,
  seal_sha256 text not null,
  folder text collate "C" not null,
  started_at timestamptz not null,
  duration_ms bigint not null,
  dut text,
  dut_key text collate "C",
  plan text not null,
  plan_key text collate "C" not null,
  plan_version text,
  station text not null,
  slot text,
  operator text,
  verdict text collate "C" not null,
  reason text,
  failed_checks integer not null,
  simulated boolean not null,
  outputs_off boolean,
  first_attempt boolean not null,
  resumes text,
  meta jsonb not null,
  pushed_at timestamptz not null default now()
);
create index on benchseq.stored_runs (started_at, folder);
create index on benchseq.stored_runs (dut_key, plan) include (key);
create index on benchseq.stored_runs using gin (meta jsonb_path_ops);
create index on benchseq.stored_runs (resumes) where resumes is not null;
-- A yield is counted from one of these two alone, without a visit to the table.
create index on benchseq.stored_runs (simulated, verdict, first_attempt, plan_key, station);
create index on benchseq.stored_runs (started_at) include (key, plan_key, station, simulated, verdict, first_attempt);

create table benchseq.stored_details (
  run bigint primary key references benchseq.stored_runs on delete cascade,
  params jsonb not null,
  instruments jsonb not null,
  digest text not null
);

create table benchseq.stored_values (
  run bigint not null references benchseq.stored_runs on delete cascade,
  line integer not null,
  t bigint not null,
  value double precision,
  min double precision,
  max double precision,
  x double precision,
  type text not null,
  name text not null,
  step text,
  section text,
  round text,
  channel text,
  state text,
  unit text,
  x_unit text,
  expected text,
  verdict text,
  primary key (run, line)
);

create table benchseq.stored_files (
  run bigint not null references benchseq.stored_runs on delete cascade,
  path text collate "C" not null,
  part integer not null,
  content bytea not null,
  primary key (run, path, part)
);

-- Records arrive in any order, so a unit's first attempt can change. This runs at the commit, with the owner's rights.
create function benchseq.mark_first_attempt() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  earliest bigint;
begin
  perform pg_advisory_xact_lock(hashtext('benchseq unit'), hashtext(new.dut_key));
  select key into earliest from benchseq.stored_runs
    where dut_key = new.dut_key and plan = new.plan and not simulated
      and (verdict in ('pass', 'fail') or failed_checks > 0)
    order by started_at, verdict = 'pass', folder, key limit 1;
  update benchseq.stored_runs set first_attempt = false
    where dut_key = new.dut_key and plan = new.plan and first_attempt and key is distinct from earliest;
  return null;
end $$;
revoke all on function benchseq.mark_first_attempt() from public;
create constraint trigger mark_first_attempt after insert on benchseq.stored_runs
  deferrable initially deferred for each row when (new.first_attempt) execute function benchseq.mark_first_attempt();

create view benchseq.runs as
  select id, dut, plan, plan_version, station, slot, operator, verdict, reason, started_at,
    started_at + duration_ms * interval '1 ms' as ended_at, duration_ms, failed_checks, simulated, outputs_off,
    first_attempt, resumes, exists (select from benchseq.stored_runs later where later.resumes = r.id) as continued,
    meta, params, folder, seal_sha256, pushed_at
  from benchseq.stored_runs r left join benchseq.stored_details on run = key;
create view benchseq.checks as
  select id as run_id, line, started_at + t * interval '1 ms' as time, step, section, round, name, channel,
    value, state, unit, min, max, expected, v.verdict
  from benchseq.stored_values v join benchseq.stored_runs on run = key where type = 'check';
create view benchseq.measurements as
  select id as run_id, line, started_at + t * interval '1 ms' as time, step, section, round, name, channel,
    value, state, unit
  from benchseq.stored_values join benchseq.stored_runs on run = key where type = 'measure';
create view benchseq.points as
  select id as run_id, line, started_at + t * interval '1 ms' as time, name as curve, x, x_unit,
    value as y, unit as y_unit, min, max, v.verdict
  from benchseq.stored_values v join benchseq.stored_runs on run = key where type = 'point';
create view benchseq.instruments as
  select id as run_id, i.*
  from benchseq.stored_runs join benchseq.stored_details on run = key, jsonb_to_recordset(instruments)
    as i (name text, model text, asset text, calibration_due date, calibration_overdue boolean);
create view benchseq.files as
  select id as run_id, path, part, content from benchseq.stored_files join benchseq.stored_runs on run = key;
`;

/** The schema's version is how many of these it has had. */
export const MIGRATIONS: readonly string[] = [RECORDS];

/** Creates the schema, or brings it up to date. One that is up to date needs no right but to read. */
export async function migrate(database: Database, migrations = MIGRATIONS): Promise<void> {
  if ((await versionOf(database.query, database.name, migrations)) === migrations.length) return;
  await database.transaction(async (query) => {
    await query("select pg_advisory_xact_lock(hashtext('benchseq schema'), 0)");
    const version = await versionOf(query, database.name, migrations);
    if (version === 0) {
      // "if not exists" would ask for the right to create one even where an administrator has done so.
      const [schema] = await query("select from pg_namespace where nspname = 'benchseq'");
      if (!schema) await query("create schema benchseq");
      await query(`create table if not exists benchseq.migrations
        (version integer primary key, applied_at timestamptz not null default now())`);
    }
    for (const [index, migration] of migrations.entries()) {
      if (index < version) continue;
      await query(migration);
      await query("insert into benchseq.migrations (version) values ($1)", [index + 1]);
    }
  });
}

/** Throws `INVALID_INPUT` unless this release can read the database as it is. */
export async function requireSchema(database: Database): Promise<void> {
  const version = await versionOf(database.query, database.name, MIGRATIONS);
  if (version === MIGRATIONS.length) return;
  const what = version === 0 ? "holds no records yet" : "has an older schema";
  throw invalidInput(`The database ${database.name} ${what}. Run benchseq push once with its owner's login.`);
}

async function versionOf(query: Query, name: string, known: readonly string[]): Promise<number> {
  const [table] = await query("select from pg_tables where schemaname = 'benchseq' and tablename = 'migrations'");
  if (!table) return 0;
  const [row] = await query<{ version: number | null }>("select max(version) as version from benchseq.migrations");
  const version = row?.version ?? 0;
  if (version <= known.length) return version;
  throw invalidInput(
    `The database ${name} has schema version ${version}, and this benchseq knows ${known.length}. Upgrade benchseq.`,
  );
}
