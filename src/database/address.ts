import { invalidInput } from "../core/errors.js";

const FORM = "Write it like postgres://USER:PASSWORD@HOST/DATABASE, or env:NAME for a variable that holds that.";

export interface Address {
  /** Holds the password: show it nowhere. */
  url: string;
  /** For messages: "db.example:5432/plant". */
  name: string;
}

/** Throws `INVALID_INPUT`, in words that never repeat what was given. */
export function readAddress(given: string, env: NodeJS.ProcessEnv): Address {
  const variable = /^env:(\w+)$/.exec(given)?.[1];
  const url = (variable ? env[variable] : given)?.trim();
  if (variable && !url) throw invalidInput(`The variable ${variable} is not set. Set it to the database's URL.`);
  const subject = variable ? `The database's URL in ${variable}` : "The database's URL";
  if (!url || !/^postgres(ql)?:\/\//.test(url)) throw invalidInput(`${subject} is not a PostgreSQL URL. ${FORM}`);

  // The URL of a socket has a user and no host.
  const standard = url.replace("@/", "@localhost/");
  const parts = URL.canParse(standard) ? new URL(standard) : undefined;
  // A later @ means that the password was cut short, and a piece of it would be taken for the host.
  if (!parts || (parts.pathname + parts.search + parts.hash).includes("@")) {
    throw invalidInput(`${subject} cannot be read. In a password, write @ / ? # % as %40 %2F %3F %23 %25. ${FORM}`);
  }
  const name = (parts.searchParams.get("host") ?? (parts.host || "localhost")) + parts.pathname;
  // These modes then mean what they do to psql. The client's own reading is another, and comes with a long warning.
  const asPsql = /^(prefer|require|verify-ca)$/.test(parts.searchParams.get("sslmode") ?? "");
  return { url: asPsql ? `${url}&uselibpqcompat=true` : url, name };
}
