import { Lexer, type MarkedToken, type Token, type Tokens } from "marked";
import { createElement, Fragment, memo, type ReactNode } from "react";
import "./markdown.css";

/** Only these become links. Any other address, `javascript:` included, stays text. */
export function isWebLink(url: string): boolean {
  return /^(https?:\/\/|mailto:)/i.test(url);
}

/** Nesting beyond this is shown as typed, so that no text can exhaust the stack. */
const deepest = 24;

function drawAll(tokens: Token[], depth: number): ReactNode {
  return tokens.map((token, index) => (
    <Fragment key={index}>
      {depth > deepest ? token.raw : draw(token as MarkedToken, (inner) => drawAll(inner, depth + 1))}
    </Fragment>
  ));
}

function draw(token: MarkedToken, inside: (tokens: Token[]) => ReactNode): ReactNode {
  switch (token.type) {
    case "space":
    case "def":
      return null;
    case "br":
    case "hr":
      return createElement(token.type);
    case "blockquote":
    case "del":
    case "em":
    case "strong":
      return createElement(token.type, null, inside(token.tokens));
    case "paragraph":
      return <p>{inside(token.tokens)}</p>;
    case "heading":
      // A text's headings rank below those of the page around it.
      return <h4>{inside(token.tokens)}</h4>;
    case "text":
      return token.tokens ? inside(token.tokens) : token.text;
    case "escape":
      return token.text;
    case "codespan":
      return <code>{token.text}</code>;
    case "code":
      return <pre>{token.text}</pre>;
    case "list":
      return token.ordered ? <ol start={token.start || 1}>{inside(token.items)}</ol> : <ul>{inside(token.items)}</ul>;
    case "list_item":
      return <li className={token.task ? "task-list-item" : undefined}>{inside(token.tokens)}</li>;
    case "checkbox":
      return (
        <input type="checkbox" checked={token.checked} disabled aria-label={token.checked ? "Done" : "Not done"} />
      );
    case "link":
      if (token.href.startsWith("user:")) return <span className="mention">{inside(token.tokens)}</span>;
      return link(token, inside(token.tokens));
    case "image":
      // Loading a picture would tell its host who read the card, and when.
      return link(token, token.text || "Image");
    case "table": {
      const row = (tag: "th" | "td", cells: Tokens.TableCell[], key?: number): ReactNode => (
        <tr key={key}>
          {cells.map(({ align, tokens }, key) =>
            createElement(tag, { key, style: { textAlign: align ?? "start" } }, inside(tokens)),
          )}
        </tr>
      );
      return (
        <table>
          <thead>{row("th", token.header)}</thead>
          <tbody>{token.rows.map((cells, key) => row("td", cells, key))}</tbody>
        </table>
      );
    }
    case "html":
      return token.block ? <p className="verbatim">{token.raw.trimEnd()}</p> : token.raw;
  }
}

function link({ href, raw }: Tokens.Link | Tokens.Image, label: ReactNode): ReactNode {
  if (!isWebLink(href)) return raw;
  return (
    <a href={href} target="_blank" rel="noopener noreferrer nofollow">
      {label}
    </a>
  );
}

/** A person's Markdown. It goes from tokens to elements and never through HTML, so HTML in it stays text. */
export const Markdown = memo(function Markdown({ text }: { text: string }): ReactNode {
  let content: ReactNode;
  try {
    content = drawAll(Lexer.lex(text, { gfm: true, breaks: true }), 0);
  } catch {
    // The lexer recurses, and thousands of nested quotes overflow it.
    content = <p className="verbatim">{text}</p>;
  }
  return <div className="markdown">{content}</div>;
});
