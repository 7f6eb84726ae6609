routes:
  home:
    route: /
    controller: HomeController@index
  about:
    route: /about
    controller: HomeController@about
  contact:
    route: /contact
    controller: ContactController@index
  contact_send:
    route: /contact
    method: POST
    controller: ContactController@send
    request: contact
  message_create:
    route: /api/messages
    method: POST
    controller: ContactController@create
    request: message_create
