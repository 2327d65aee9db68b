import { useState, type ReactNode } from "react";
import { Problem } from "../api/problem";
import { Button } from "../ui/Button";
import { Field, Form, Select } from "../ui/Field";
import { boardsIn } from "./outline";

/** What to ask about a file that can be read in more than one way, and the query parameter that takes the answer. */
interface Ask {
  parameter: string;
  why: string;
  label: string;
  choices: Record<string, string>;
}

const questions: Partial<Record<string, Ask>> = {
  ambiguous_dates: {
    parameter: "date_order",
    why: "Its dates can be read with the day first or the month first.",
    label: "01/02/2025 means",
    choices: { dmy: "1 February 2025", mdy: "2 January 2025" },
  },
  ambiguous_encoding: {
    parameter: "encoding",
    why: "It is not Unicode, and its bytes do not tell which alphabet it is in.",
    label: "Its text is",
    choices: {
      "windows-1252": "Western European (Windows)",
      macintosh: "Western European (Mac)",
      "windows-1250": "Central European",
      "windows-1251": "Cyrillic",
      "windows-1253": "Greek",
      "windows-1254": "Turkish",
      "windows-1255": "Hebrew",
      "windows-1256": "Arabic",
      "windows-1257": "Baltic",
      "windows-874": "Thai",
      shift_jis: "Japanese",
      gbk: "Simplified Chinese",
      big5: "Traditional Chinese",
      "euc-kr": "Korean",
    },
  },
};

/** A failed import that an answer would mend. */
export class Ambiguity extends Error {
  constructor(readonly question: Ask) {
    super(question.why);
  }
}

/** The failure as an Ambiguity, if it is one. */
export async function asQuestion(error: unknown, file: File): Promise<unknown> {
  if (!(error instanceof Problem)) return error;
  const known = questions[error.code];
  if (known) return new Ambiguity(known);
  const boards = error.code === "several_boards" ? await boardsIn(file) : [];
  if (boards.length === 0) return error;
  return new Ambiguity({
    parameter: "from_board",
    why: "It holds several boards, which are imported one at a time.",
    label: "Board to import",
    choices: Object.fromEntries(boards.map(({ id, title }) => [id, title])),
  });
}

export function Question({ question, onAnswer }: { question: Ask; onAnswer: (answer: string) => void }): ReactNode {
  const choices = Object.entries(question.choices);
  const [answer, setAnswer] = useState(choices[0]?.[0] ?? "");
  return (
    <Form className="panel padded stack" onSubmit={() => onAnswer(answer)}>
      <Field label={question.label}>
        <Select autoFocus value={answer} onChange={(event) => setAnswer(event.target.value)}>
          {choices.map(([value, text]) => (
            <option key={value} value={value}>
              {text}
            </option>
          ))}
        </Select>
      </Field>
      <div className="row end">
        <Button type="submit" variant="primary">
          Import
        </Button>
      </div>
    </Form>
  );
}
