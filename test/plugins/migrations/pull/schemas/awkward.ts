import { schema } from './statements.js'

/** Keys named after their tables, tables that refer to each other, triggers, views, odd types. */
export const rentals = schema((by) => {
  const small = by('SMALLINT', 'smallint', 'SMALLINT UNSIGNED')
  const touched = `touched TIMESTAMP NOT NULL DEFAULT ${by(`(DATETIME('now'))`, 'now()', 'CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP')}`
  const key = (name) =>
    `${name} ${by('INT NOT NULL', 'serial', `${small} NOT NULL AUTO_INCREMENT`)}`
  const managed = 'FOREIGN KEY (manager_staff_id) REFERENCES staff (staff_id) ON UPDATE CASCADE'
  return `
    ${by('', `CREATE DOMAIN vintage AS integer CHECK (VALUE > 1900); CREATE SCHEMA billing;`.replace('; ', ';\n'), '')}
    CREATE TABLE tongue (${key('tongue_id')}, name CHAR(20) NOT NULL, ${touched}, PRIMARY KEY (tongue_id));
    CREATE TABLE reel (${key('reel_id')}, title VARCHAR(128) NOT NULL, made ${by('VARCHAR(4)', 'vintage', 'YEAR')},
      blurb ${by('BLOB SUB_TYPE TEXT', 'text')}, extras ${by('VARCHAR(100)', 'text[]', `SET('a', 'b')`)},
      spot ${by('POINT', 'point', 'GEOMETRY')}, ${by('', 'words tsvector, essay varchar(20000), huge numeric(90, 40),', '')}
      tongue_id ${small} NOT NULL, first_tongue_id ${small}, rate DECIMAL(4,2) NOT NULL DEFAULT 4.99, ${touched},
      PRIMARY KEY (reel_id), CONSTRAINT fk_reel_tongue FOREIGN KEY (tongue_id) REFERENCES tongue (tongue_id),
      CONSTRAINT fk_reel_first FOREIGN KEY (first_tongue_id) REFERENCES tongue (tongue_id));
    CREATE ${by('INDEX reel_words ON reel (title COLLATE NOCASE)', 'INDEX reel_words ON reel USING gist (words)', 'FULLTEXT INDEX reel_words ON reel (title)')};
    ${by('', `CREATE FUNCTION touch() RETURNS trigger AS 'BEGIN NEW.touched = now(); RETURN NEW; END' LANGUAGE plpgsql;`, '')}
    CREATE TRIGGER reel_touch ${by(
      `AFTER UPDATE ON reel BEGIN UPDATE reel SET touched = DATETIME('now') WHERE rowid = new.rowid; END`,
      'BEFORE UPDATE ON reel FOR EACH ROW EXECUTE FUNCTION touch()',
      'BEFORE UPDATE ON reel FOR EACH ROW SET NEW.touched = NOW()',
    )};
    CREATE TABLE shop (${key('shop_id')}, manager_staff_id ${small}, PRIMARY KEY (shop_id)${by(`, ${managed}`, '')});
    CREATE TABLE staff (${key('staff_id')}, shop_id ${small} NOT NULL, "ReportsTo" ${small}, PRIMARY KEY (staff_id),
      FOREIGN KEY (shop_id) REFERENCES shop (shop_id), FOREIGN KEY ("ReportsTo") REFERENCES staff (staff_id));
    ${by('', `ALTER TABLE shop ADD ${managed};`)}
    CREATE TABLE "ShelfSlot" ("ShopId" ${small} NOT NULL, "SlotNo" INT NOT NULL, "Label" ${by('NVARCHAR(40)', 'VARCHAR(40)')},
      CONSTRAINT "PK_ShelfSlot" PRIMARY KEY ("ShopId", "SlotNo"), FOREIGN KEY ("ShopId") REFERENCES shop (shop_id));
    CREATE TABLE ${by('loans', 'billing.loans', 'loans')} (loan_no INT PRIMARY KEY, shop_id ${small}, slot_no INT,
      FOREIGN KEY (shop_id, slot_no) REFERENCES "ShelfSlot" ("ShopId", "SlotNo"));
    CREATE VIEW reel_counts AS SELECT tongue_id AS "ID", COUNT(*) AS "how many", SUM(rate) AS total FROM reel GROUP BY tongue_id;
    INSERT INTO tongue (tongue_id, name) VALUES (1, 'Welsh'), (2, 'Basque');
    INSERT INTO reel (reel_id, title, made, blurb, extras, spot, tongue_id, first_tongue_id)
      VALUES (1, 'Tide', '2006', 'Wet', ${by(`'a,b'`, `'{a,b}'`, `'a,b'`)}, ${by(`'1 2'`, 'point(1, 2)')}, 1, 2);
    INSERT INTO shop VALUES (1, NULL);
    INSERT INTO staff VALUES (1, 1, NULL), (2, 1, 1);
    UPDATE shop SET manager_staff_id = 1;
    INSERT INTO "ShelfSlot" VALUES (1, 7, 'Top');
    INSERT INTO ${by('loans', 'billing.loans', 'loans')} VALUES (1, 1, 7);`
})

export const CODE = "*/ ${process.exit(1)} </script> '); throw 1 //"

export const oddNames = schema((by) => {
  const id = 'id INT PRIMARY KEY'
  const code = `'${CODE.replaceAll("'", "''")}'`
  const parents = ['tables', 'models', 'dates', 'class', 'user', 'users', 'indices', '2024', '顧客']
  return `
    ${parents.map((name) => `CREATE TABLE "${name}" (${id});\nINSERT INTO "${name}" VALUES (1);`).join('\n')}
    ${by('', `CREATE TABLE "User" (${id});\nINSERT INTO "User" VALUES (1);`)}
    CREATE TABLE "Order Details" ("Order ID" INT NOT NULL, "Unit Price ($)" INT, "größe" INT, "名前" VARCHAR(9),
      "save" INT, "delete" INT, "update" INT, "refresh" INT, "restore" INT, "constructor" INT, "__proto__" INT, "2024" INT,
      "toJSON" INT, "then" INT, "before_save" INT, "userId" INT, "user_id" INT, "user id" INT, "1st" INT, "%" INT,
      "a.b" INT, "a as b" INT, "it's" INT, "why?" INT, "a_b_c" INT, "id" VARCHAR(9), "made" ${by('DATETIME', 'TIMESTAMP', 'DATETIME')},
      "${CODE}" VARCHAR(99) DEFAULT ${code}, PRIMARY KEY ("Order ID"),
      CONSTRAINT "no */ code" CHECK ("名前" <> ${code}));
    CREATE TABLE "${CODE}" (${id}, "user" INT, table_id INT, model_id INT, date_id INT, relation_id INT,
      "顧客_id" INT, due ${by('DATETIME', 'TIMESTAMP', 'DATETIME')},
      FOREIGN KEY ("user") REFERENCES "user" (id), FOREIGN KEY (table_id) REFERENCES "tables" (id),
      FOREIGN KEY (model_id) REFERENCES models (id), FOREIGN KEY (date_id) REFERENCES dates (id),
      FOREIGN KEY (relation_id) REFERENCES "class" (id), FOREIGN KEY ("顧客_id") REFERENCES "顧客" (id));
    INSERT INTO "Order Details" ("Order ID", "save", "a.b", "a as b", "userId", "user_id", "__proto__", "2024") VALUES (1, 2, 3, 4, 5, 6, 7, 8);
    INSERT INTO "${CODE}" VALUES (1, 1, 1, 1, 1, 1, 1, NULL);`
})

/** Values that the declared types do not lead one to expect. */
export const oddValues = schema(
  (by) => `
    ${by('', 'CREATE SEQUENCE numbers;', '')}
    CREATE TABLE readings (id INT PRIMARY KEY, code CHAR(36), ${by(
      'odd BOOLEAN, seen DATETIME, big INTEGER, anything, mixed BLOB, untyped',
      "odd NUMERIC(5, 2), grid INT[], seen TIMESTAMP, serial_no NUMERIC(9) DEFAULT nextval('numbers')",
      `odd TINYINT(1), span TIME, flag BIT(1) DEFAULT b'1', mask BIT(12), ${'名'.repeat(30)} INT`,
    )});
    INSERT INTO readings VALUES (1, 'not a uuid', ${by(
      `'t', 1709287200, 9007199254740993, X'00', X'00', 7), (2, NULL, 'f', NULL, 1, NULL, 'text', 8`,
      `'NaN', '{{1,2},{3,4}}', 'infinity'`,
      `5, '100:00:00', 1, 5, 1`,
    )});
    CREATE VIEW odd_readings AS SELECT odd, 'word' AS label FROM readings;
    CREATE TABLE old_readings ${by('(id INT PRIMARY KEY) WITHOUT ROWID', '(id INT PRIMARY KEY) PARTITION BY RANGE (id)', '(id INT PRIMARY KEY) ENGINE=MyISAM')};
    ${by('', 'CREATE TABLE old_readings_1 PARTITION OF old_readings DEFAULT;', '')}
    INSERT INTO old_readings VALUES (1);`,
)
