-- +goose Up
-- +goose StatementBegin

-- Search looks for substrings, because Japanese, Chinese and Thai put no spaces between words.
-- Row-level security would keep a GIN index from being used, so it scans one org's rows of a
-- narrow table in which the text is folded already.

-- Text without case, accents, vowel points or the width of its characters. Upper case, unlike
-- lower, has one sigma and spells out the sharp s. Normalising is slow, so it is skipped for
-- text that it would not change: ASCII with common punctuation, emoji, kana and ideographs.
CREATE FUNCTION fold(t text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN octet_length(t) = length(t)
              OR t COLLATE "C" !~ '[^\u0001-\u007f\u2012-\u2016\u2018-\u2023\u3001-\u301f\u3041-\u3096\u30a1-\u30fe\u4e00-\u9fff\U0001f300-\U0001faff]'
            THEN upper(t COLLATE "C")
            ELSE normalize(regexp_replace(upper(normalize(t, NFKD) COLLATE "und-x-icu") COLLATE "C",
                                          '[\u0300-\u036f\u0591-\u05bd\u05c1\u05c2\u064b-\u0652\ufe0e\ufe0f]', '', 'g'))
       END;

-- The LIKE pattern for folded text that contains a term, taken literally. A term that is
-- all accents has none, and finds nothing.
CREATE FUNCTION containing(term text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN '%' || regexp_replace(nullif(fold(term), ''), '[%_\\]', '\\\&', 'g') || '%';
GRANT EXECUTE ON FUNCTION fold(text), containing(text) TO ${app};

CREATE TABLE card_texts (
    org_id      text NOT NULL,
    card_id     uuid NOT NULL,
    title       text COLLATE "C" NOT NULL,
    description text COLLATE "C" NOT NULL,
    created_at  timestamptz NOT NULL,
    PRIMARY KEY (org_id, card_id),
    FOREIGN KEY (org_id, card_id) REFERENCES cards ON DELETE CASCADE
) WITH (fillfactor = 90);
CALL tenant_table('card_texts', write_role => NULL);

-- Keeps card_texts equal to the cards.
CREATE FUNCTION fold_card() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp SET enable_seqscan = off AS $$
BEGIN
    IF TG_LEVEL = 'STATEMENT' THEN
        INSERT INTO card_texts SELECT org_id, id, fold(title), fold(description), created_at FROM added;
    ELSE
        UPDATE card_texts
        SET title = CASE WHEN NEW.title = OLD.title THEN title ELSE fold(NEW.title) END,
            description = CASE WHEN NEW.description = OLD.description THEN description ELSE fold(NEW.description) END,
            created_at = NEW.created_at
        WHERE org_id = NEW.org_id AND card_id = NEW.id;
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER folded AFTER INSERT ON cards REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION fold_card();
CREATE TRIGGER folded_anew AFTER UPDATE OF title, description, created_at ON cards
    FOR EACH ROW EXECUTE FUNCTION fold_card();

-- +goose StatementEnd
