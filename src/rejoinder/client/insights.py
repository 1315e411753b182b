from rejoinder.client.transport import Resource


class Insights(Resource):
    pass
