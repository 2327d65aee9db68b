-- +goose Up
-- +goose StatementBegin

-- Search looks for substrings, because Japanese, Chinese and Thai put no spaces between words.
-- Row-level security would keep a GIN index from being used, so it scans one org's rows of a
-- narrow table in which the text is folded already.

-- Text without case, accents, vowel points or the width of its characters. Upper case, unlike
-- lower, has one sigma and spells out the sharp s.
CREATE FUNCTION fold(t text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN octet_length(t) = length(t) THEN upper(t COLLATE "C")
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
    PRIMARY KEY (org_id, card_id),
    FOREIGN KEY (org_id, card_id) REFERENCES cards ON DELETE CASCADE
) WITH (fillfactor = 90);
CALL tenant_table('card_texts', write_role => NULL);

-- Keeps card_texts equal to the cards.
CREATE FUNCTION fold_card() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp SET enable_seqscan = off AS $$
BEGIN
    IF TG_LEVEL = 'STATEMENT' THEN
        INSERT INTO card_texts SELECT org_id, id, fold(title), fold(description) FROM added;
        RETURN NULL;
    END IF;
    IF NEW.title <> OLD.title THEN
        UPDATE card_texts SET title = fold(NEW.title) WHERE org_id = NEW.org_id AND card_id = NEW.id;
    END IF;
    IF NEW.description <> OLD.description THEN
        UPDATE card_texts SET description = fold(NEW.description) WHERE org_id = NEW.org_id AND card_id = NEW.id;
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER folded AFTER INSERT ON cards REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION fold_card();
CREATE TRIGGER folded_anew AFTER UPDATE OF title, description ON cards FOR EACH ROW EXECUTE FUNCTION fold_card();

-- +goose StatementEnd
