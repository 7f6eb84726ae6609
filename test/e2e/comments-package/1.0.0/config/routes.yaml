routes:
  comments_index:
    route: /comments
    controller: CommentsController@index
  comments_create:
    route: /comments
    method: POST
    controller: CommentsController@create
    filters: [csrf]
    request: comment_form
