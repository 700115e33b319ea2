import { useEffect, useState } from "react";
import { type Diagnostic, toDiagnostics } from "../../src/base/diagnostics.ts";

/** Neither is set while the host is still at work. */
export interface Answer<T> {
  readonly value?: T;
  readonly problems?: readonly Diagnostic[];
}

/** Asks again whenever `ask` changes; a late answer to an earlier question is dropped. */
export function useAnswer<T>(ask: (() => Promise<T>) | undefined): Answer<T> {
  const [answer, setAnswer] = useState<Answer<T> & { ask?: unknown }>({});
  useEffect(() => {
    let current = true;
    ask?.().then(
      (value) => current && setAnswer({ ask, value }),
      (thrown) => current && setAnswer({ ask, problems: toDiagnostics(thrown) }),
    );
    return () => {
      current = false;
    };
  }, [ask]);
  return answer.ask === ask ? answer : {};
}
