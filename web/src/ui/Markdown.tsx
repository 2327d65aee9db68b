import { memo, type ReactNode } from "react";
import Renderer, { type Components } from "react-markdown";
import breaks from "remark-breaks";
import gfm from "remark-gfm";
import "./markdown.css";

/** Only these become links. Any other address, `javascript:` included, stays text. */
export function isWebLink(url: string): boolean {
  return /^(https?:\/\/|mailto:)/i.test(url);
}

function ExternalLink({ href = "", children }: { href?: string; children?: ReactNode }): ReactNode {
  if (href.startsWith("user:")) return <span className="mention">{children}</span>;
  if (!isWebLink(href))
    return href ? (
      <>
        [{children}]({href})
      </>
    ) : (
      children
    );
  return (
    <a href={href} target="_blank" rel="noopener noreferrer nofollow">
      {children}
    </a>
  );
}

const components: Components = {
  a: ExternalLink,
  // Loading a picture would tell its host who read the card, and when.
  img: ({ src, alt }) => <ExternalLink href={src}>{alt || "Image"}</ExternalLink>,
  input: ({ checked }) => (
    <input type="checkbox" checked={checked} disabled aria-label={checked ? "Done" : "Not done"} />
  ),
  // A text's headings rank below those of the page around it.
  h1: "h4",
  h2: "h4",
  h3: "h4",
};
const plugins = [gfm, breaks];
const unchanged = (url: string): string => url;

/** A person's Markdown. HTML in it is shown as the text it is. */
export const Markdown = memo(function Markdown({ text }: { text: string }): ReactNode {
  return (
    <div className="markdown">
      <Renderer remarkPlugins={plugins} components={components} urlTransform={unchanged}>
        {text}
      </Renderer>
    </div>
  );
});
