routes:
  - { route: /count, method: POST, controller: CountController@body }
  - { route: /validated, method: POST, controller: CountController@dto, request: rows }
  - { route: /files, method: POST, controller: CountController@files }
